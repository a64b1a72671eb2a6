//! Stand-ins whose output can be worked out by hand, swapped into songs that name real parts.

use std::f32::consts::TAU;

use squelch::effects::{Effect, EffectKind, drive};
use squelch::instruments::{Family, Instrument, InstrumentKind, Note, NoteId, acid};
use squelch::param::Values;
use squelch::song::Song;

use super::deck::RATE;

/// The note on which a level track gives NaN.
pub const POISON: u8 = 127;
/// At its peak after half a second, where the changes to a score fall.
const TONE_HZ: f32 = 110.5;
pub const TONE_LEVEL: f32 = 0.2;

const fn instrument(
    name: &'static str,
    build: fn(&squelch::instruments::Setup) -> Box<dyn Instrument>,
) -> InstrumentKind {
    let (params, family) = (acid::PARAMS, Family::Mono);
    InstrumentKind {
        name,
        help: "",
        params,
        presets: &[],
        family,
        models: &[],
        gate: 1.0,
        program: 0,
        build,
    }
}

static LEVEL: InstrumentKind = instrument("level", |_| Box::new(Probe::default()));
static TONE: InstrumentKind =
    instrument("tone", |_| Box::new(Probe { tone: true, ..Probe::default() }));
static FRAGILE: EffectKind = EffectKind {
    name: "drive",
    help: "",
    params: drive::PARAMS,
    build: |_| Box::new(Fragile(1.0)),
};

/// An `acid` track named `level…` gives, while a note is held, its pitch ÷ 1000 on the left and
/// `reso` on the right. One named `tone…` gives a sine. A `drive` on a level track is [`Fragile`].
pub fn swap_in(song: &mut Song) {
    let tracks = song.channels.iter_mut().filter_map(|channel| channel.track_mut());
    for track in tracks.filter(|track| track.instrument.name == "acid") {
        if track.name.text.starts_with("tone") {
            track.instrument = &TONE;
        } else if track.name.text.starts_with("level") {
            track.instrument = &LEVEL;
            for insert in track.strip.effects.iter_mut().filter(|insert| insert.id.kind == "drive")
            {
                insert.kind = &FRAGILE;
            }
        }
    }
}

#[derive(Default)]
struct Probe {
    tone: bool,
    held: Option<Note>,
    phase: f32,
}

impl Instrument for Probe {
    fn start(&mut self, note: Note, _: Values) {
        self.held = Some(note);
    }

    fn slide(&mut self, _: NoteId, note: Note, _: Values) {
        self.held = Some(note);
    }

    fn release(&mut self, id: NoteId) {
        self.held.take_if(|note| note.id == id);
    }

    fn render(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        let pitch = self.held.expect("a silent instrument is not rendered").pitch;
        if self.tone {
            left.fill_with(|| {
                self.phase = (self.phase + TONE_HZ / RATE as f32).fract();
                TONE_LEVEL * (TAU * self.phase).sin()
            });
            right.copy_from_slice(left);
        } else {
            left.fill(if pitch == f32::from(POISON) { f32::NAN } else { pitch / 1000.0 });
            right.fill(values.get(acid::Knob::Reso));
        }
    }

    fn is_silent(&self) -> bool {
        self.held.is_none()
    }

    fn reset(&mut self) {
        self.held = None;
    }
}

/// Halves its input, but from `amount=1` on gives infinity until it is reset.
struct Fragile(f32);

impl Effect for Fragile {
    fn process(&mut self, values: Values, left: &mut [f32], right: &mut [f32]) {
        if values.get(drive::Knob::Amount) == 1.0 {
            self.0 = f32::INFINITY;
        }
        left.iter_mut().chain(right).for_each(|sample| *sample *= 0.5 * self.0);
    }

    fn reset(&mut self) {
        self.0 = 1.0;
    }
}
