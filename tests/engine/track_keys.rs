//! `nudge`, `bend` and `choke`, as they sound.

use realfft::RealFftPlanner;
use squelch::render::Renderer;
use squelch::sequencer::{Course, Quantize};
use squelch::song::Id;

use super::deck::{BAR, Deck, RATE, STEP, assert_same, note, song};

const MS: usize = RATE as usize / 1000;

#[test]
fn a_nudged_note_starts_on_its_own_frame() {
    let mut deck =
        Deck::playing("track level acid gate=0.5\nlevel . 1 . 2\nlevel.nudge . -100 . 7");
    let (early, late) = (STEP - 100 * MS, 3 * STEP + 7 * MS);
    let wanted = [(early, 1), (early + STEP / 2, 0), (late, 2), (late + STEP / 2, 0)];
    assert_eq!(deck.run_to(4 * STEP).changes(), wanted);
}

#[test]
fn a_new_score_has_the_first_note_after_its_line_though_the_track_is_early() {
    let text = |pitch| format!("track level acid gate=0.5 nudge=-10\nlevel {pitch} .!15");
    let mut deck = Deck::playing(&text(1));
    deck.run_to(4 * STEP).load(&text(2), Quantize::Bar);
    let starts: Vec<_> =
        deck.run_to(2 * BAR).changes().into_iter().filter(|own| own.1 > 0).collect();
    assert_eq!(starts, [(0, 1), (BAR, 2), (2 * BAR - 10 * MS, 2)]);
}

#[test]
fn a_stop_drops_the_notes_that_were_waiting() {
    let mut deck = Deck::playing("track level acid nudge=100\nlevel 1");
    deck.run_to(50 * MS).controller.stop();
    assert_eq!(deck.run_to(BAR).changes(), []);
}

/// The pitch of the strongest partial, in semitones above 1 Hz.
fn strongest(audio: &[[f32; 2]]) -> f64 {
    const SIZE: usize = 1 << 18;
    let turn = std::f32::consts::TAU / audio.len() as f32;
    let hann = (0..).zip(audio).map(|(at, frame)| frame[0] * (1.0 - (turn * at as f32).cos()));
    let mut samples: Vec<f32> = hann.collect();
    samples.resize(SIZE, 0.0);
    let fft = RealFftPlanner::new().plan_fft_forward(SIZE);
    let mut bins = fft.make_output_vec();
    fft.process(&mut samples, &mut bins).unwrap();
    let bin = (0..bins.len()).max_by(|a, b| bins[*a].norm().total_cmp(&bins[*b].norm())).unwrap();
    12.0 * (bin as f64 * f64::from(RATE) / SIZE as f64).log2()
}

#[test]
fn a_held_note_bends_on_every_pitched_instrument() {
    let folder = crate::common::Folder::default();
    let (sample_rate, sample_format) = (RATE, hound::SampleFormat::Float);
    let spec = hound::WavSpec { channels: 1, sample_rate, bits_per_sample: 32, sample_format };
    let mut wav = hound::WavWriter::create(folder.path("tone.wav"), spec).unwrap();
    (0..8 * RATE).for_each(|at| wav.write_sample((0.05 * f64::from(at)).sin() as f32).unwrap());
    wav.finalize().unwrap();
    let bank = crate::common::project_path("tests/kept/sounds");
    let bank = std::fs::read_dir(bank).unwrap().map(|file| file.unwrap().path());
    let bank = bank.filter(|path| path.extension() == Some("syx".as_ref())).min().unwrap();
    std::fs::copy(bank, folder.path("bank.syx")).unwrap();

    for sound in [
        "acid sustain=1 reso=0 envmod=0 cutoff=2000",
        "fm route=\"1\"",
        "fm patch=bank.syx bright=0",
        "synth wave=tri",
        "sample file=tone.wav",
        "tom decay=3s tone=0 punch=0",
    ] {
        let pitch = |lane: &str| {
            let text = format!("track t {sound} gate=1\nt a3@16\nt.bend {lane}");
            let song = squelch::load::compile(&folder.path("song.acid"), &text).unwrap().song;
            let (mut controller, mut engine) = squelch::engine::new(RATE, song);
            controller.play(Course::Song(0), None);
            let mut audio = vec![[0.0; 2]; 6 * STEP];
            engine.process(&mut audio);
            strongest(&audio[3 * STEP..])
        };
        for bend in [7.5, -12.0] {
            let heard = pitch(&format!("0@2 {bend}@14")) - pitch("0");
            assert!((heard - bend).abs() < 0.05, "{sound}: {heard} for {bend}");
        }
    }
}

const GROUP: &str =
    "track level acid reso=0 gate=1 choke=g\ntrack other midi choke=G\nlevel 100@16\n";

#[test]
fn a_note_fades_the_rest_of_its_choke_group_in_eight_milliseconds() {
    let mut deck = Deck::playing(&format!("{GROUP}other . [. 60 .] .!14"));
    let (start, audio) = (STEP + STEP / 3, deck.run_to(3 * STEP).audio());
    let left = |frame: usize| audio[frame][0];
    assert_eq!([left(start - 1), left(start + 8 * MS), left(3 * STEP - 1)], [0.1, 0.0, 0.0]);
    assert!((left(start + 4 * MS) - 0.05).abs() < 0.001);
    // An S-curve is half again as steep as a straight line.
    let steepest = (start..start + 9 * MS).map(|at| left(at - 1) - left(at)).fold(0.0, f32::max);
    assert!(steepest < 1.51 * 0.1 / (8 * MS) as f32);

    for spared in [format!("{GROUP}other 60 .!15"), GROUP.replace("=G", "=h") + "other . 60"] {
        assert_eq!(Deck::playing(&spared).run_to(3 * STEP).changes(), [(0, 100)]);
    }
}

#[test]
fn a_note_played_by_hand_chokes_and_a_choked_track_plays_again_at_once() {
    let mut deck = Deck::playing(GROUP);
    deck.run_to(STEP).controller.audition(Id::of("other"), note(1, 60.0));
    assert_eq!(deck.run_to(2 * STEP).audio()[2 * STEP - 1][0], 0.0);

    let text = GROUP.replace("100@16", "100 50@15") + "other [.@124 60] .!15";
    let mut deck = Deck::playing(&text);
    assert_eq!(deck.run_to(2 * STEP).audio()[STEP + 8 * MS][0], 0.05);
    assert!((0.14..0.15).contains(&deck.audio()[STEP][0]));
}

#[test]
fn a_render_with_all_of_them_is_the_same_on_any_number_of_threads_and_as_played() {
    let text = "track b acid nudge=-20 bend=sine(-1,1,1/4) choke=a > delay time=1/8
        track o hat decay=1s choke=h humanize=1\ntrack c hat choke=h\ntrack k fm choke=a
        b c2 . c3~ c2\no ..o.\nc x*3 . . x\nk . [c4,e4] . .\nsong main!4
        automation\nmaster.tempo 100~@12 140\nb.cutoff 300~@15 2000";
    let render = |threads: usize| {
        let renderer = Renderer::new(song(text), RATE, Course::Song(0), 1, Some(0.0));
        let (mut renderer, mut audio) =
            (renderer.on_threads(threads.try_into().unwrap()), Vec::new());
        while let Some(block) = renderer.next_block() {
            audio.extend_from_slice(block);
        }
        audio
    };
    let alone = render(1);
    assert_same(&render(3), &alone);
    let mut deck = Deck::stopped(text);
    deck.controller.play(Course::Song(0), Some(1));
    assert_same(&deck.run_to(alone.len()).audio()[..alone.len()], &alone);
}
