/* An ALSA device that takes one format, one rate and one number of channels, as hardware does and
 * as none of ALSA's own plug-ins can be made to. It has no clock, and throws the sound away.
 *
 * The file that $FIXED_CARD names holds "FORMAT RATE CHANNELS". Without it the card is unplugged. */
#define PIC
#include <alsa/asoundlib.h>
#include <alsa/pcm_external.h>

static int succeed(snd_pcm_ioplug_t *card) { return 0; }

static int release(snd_pcm_ioplug_t *card) {
    close(card->poll_fd);
    free(card);
    return 0;
}

static snd_pcm_sframes_t played(snd_pcm_ioplug_t *card) { return card->appl_ptr; }

static snd_pcm_sframes_t take(snd_pcm_ioplug_t *card, const snd_pcm_channel_area_t *areas,
                              snd_pcm_uframes_t offset, snd_pcm_uframes_t frames) {
    return access(getenv("FIXED_CARD"), F_OK) == 0 ? (snd_pcm_sframes_t)frames : -ENODEV;
}

static const snd_pcm_ioplug_callback_t callbacks = {
    .start = succeed, .stop = succeed, .close = release, .pointer = played, .transfer = take};

SND_PCM_PLUGIN_DEFINE_FUNC(fixed) {
    char format_name[32];
    unsigned rate, channels;
    FILE *spec = fopen(getenv("FIXED_CARD"), "r");
    if (!spec) return -ENODEV;
    int fields = fscanf(spec, "%31s %u %u", format_name, &rate, &channels);
    fclose(spec);
    if (fields != 3) return -ENODEV;

    snd_pcm_ioplug_t *card = calloc(1, sizeof *card);
    card->version = SND_PCM_IOPLUG_VERSION;
    card->name = "fixed";
    card->callback = &callbacks;
    card->flags = SND_PCM_IOPLUG_FLAG_BOUNDARY_WA;
    card->poll_fd = open("/dev/null", O_WRONLY);
    card->poll_events = POLLOUT;
    int error = snd_pcm_ioplug_create(card, name, stream, mode);
    if (error < 0) return error;

    unsigned layout = SND_PCM_ACCESS_RW_INTERLEAVED, format = snd_pcm_format_value(format_name);
    snd_pcm_ioplug_set_param_list(card, SND_PCM_IOPLUG_HW_ACCESS, 1, &layout);
    snd_pcm_ioplug_set_param_list(card, SND_PCM_IOPLUG_HW_FORMAT, 1, &format);
    snd_pcm_ioplug_set_param_list(card, SND_PCM_IOPLUG_HW_RATE, 1, &rate);
    snd_pcm_ioplug_set_param_list(card, SND_PCM_IOPLUG_HW_CHANNELS, 1, &channels);
    snd_pcm_ioplug_set_param_minmax(card, SND_PCM_IOPLUG_HW_PERIOD_BYTES, 64, 1 << 17);
    snd_pcm_ioplug_set_param_minmax(card, SND_PCM_IOPLUG_HW_PERIODS, 2, 8);
    *pcmp = card->pcm;
    return 0;
}

SND_PCM_PLUGIN_SYMBOL(fixed);
