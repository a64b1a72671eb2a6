use squelch::dsp::noise::scramble;
use squelch::engine::{Engine, News, Silences, Start};
use squelch::param::Knobs;
use squelch::render::Renderer;
use squelch::sequencer::{Course, ParamId, Quantize};
use squelch::song::transform::{self, Trait};
use squelch::song::{EffectId, Id, Stage, Target};
use squelch::{effects, instruments};

use super::deck::{BAND, Deck, RATE, note, song};
use crate::common::dx7::{Panel, instrument};
use crate::common::heap::{BYTES, calls_in};

#[track_caller]
fn process(engine: &mut Engine, frames: usize) {
    let mut out = vec![[0.0; 2]; frames];
    assert_eq!(calls_in(|| engine.process(&mut out)), 0, "calls to the allocator");
    assert!(out.as_flattened().iter().all(|sample| sample.abs() < 0.9));
}

#[test]
fn the_count_sees_an_allocation_and_its_free() {
    assert_eq!(calls_in(|| drop(std::hint::black_box(Box::new(1)))), 2);
}

pub struct Dice(pub u64);

impl Dice {
    pub fn below(&mut self, count: usize) -> usize {
        self.0 += 1;
        (scramble(self.0) % count as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    fn chain(&mut self) -> String {
        (0..self.below(4)).map(|_| format!(" > {}", self.pick(effects::ALL).name)).collect()
    }

    fn song(&mut self) -> String {
        let tracks: Vec<_> = ["p", "q", "r"].into_iter().filter(|_| self.below(4) > 0).collect();
        let mut text =
            format!("tempo {}\ntrack idle kick\nmaster{}\n", 250 + self.below(150), self.chain());
        for track in &tracks {
            let (instrument, gain) = (self.pick(instruments::ALL).name, self.below(12));
            text += &format!("track {track} {instrument} gain={gain}{}\n", self.chain());
        }
        for pattern in &["a", "b", "c"][self.below(3)..] {
            text += &format!("pattern {pattern} steps={}\n", 1 + self.below(6));
            for track in &tracks {
                let notes = ["c2@9", "c2~ c3^ _", "[c2 c3]*8 .", "_ c2?~", "c3(3,8)"];
                let lanes = ["pan -1~ 1", "gain [0 -6 .]*4", "mute on off", "gate saw(0,1,1s)"];
                text += &format!("{track} {}\n{track}.{}\n", self.pick(&notes), self.pick(&lanes));
            }
        }
        text
    }
}

#[test]
fn nothing_is_allocated_freed_leaked_or_left_hanging_through_random_edits_and_commands() {
    let mut dice = Dice(303);
    let Deck { mut controller, mut engine, .. } = Deck::stopped(BAND);
    let (tracks, patterns) = (["p", "q", "r"].map(Id::of), ["a", "b", "c"].map(Id::of));
    let stages =
        [Stage::Instrument, Stage::Mixer, Stage::Effect(EffectId { kind: "delay", nth: 0 })];
    let targets = Vec::from_iter((0..9).map(|n| Target { stage: stages[n % 3], knob: n / 3 }));
    let mut serial = 0;
    let mut journal = controller.journal();
    let mut memory = Vec::with_capacity(2);
    for _ in 0..2 {
        controller.play(Course::Song(0), None);
        for _ in 0..500 {
            let quantize = dice.pick(&[Quantize::Now, Quantize::Beat, Quantize::Bar]);
            let param = ParamId { channel: dice.pick(&tracks), target: dice.pick(&targets) };
            match dice.below(28) {
                0 => controller.stop(),
                1 | 2 => {
                    controller.play(Course::Song(dice.below(3) as u64), dice.pick(&[None, Some(1)]))
                }
                3 => controller.hold_pattern(dice.below(2) == 0),
                4 => controller.queue(Some(dice.pick(&patterns))),
                5 => controller.set_silenced(&tracks[dice.below(4)..]),
                6 => controller.audition(dice.pick(&tracks), note(1, 50.0)),
                7 => drop(controller.record()),
                8 | 9 => controller
                    .set_override(param, dice.pick(&[None, Some(0.0), Some(0.5), Some(1.0)])),
                10 => controller.end_override_on_bar(param),
                11 => controller.open(song(&dice.song())),
                12 => controller.play_from(Course::Song(0), 0, None, Start::AfterCountIn),
                13 => controller.set_metronome(dice.below(2) == 0),
                14 => controller.toggle_fill(),
                15 => {
                    serial += 1;
                    let waiting = vec![(serial, tracks[dice.below(4)..].into())];
                    controller.set_silences(Silences { now: [].into(), waiting, line: quantize });
                }
                _ => _ = controller.set_song(song(&dice.song()), quantize),
            }
            process(&mut engine, dice.pick(&[0, 0, 1, 64, 170, 512, 4096]));
        }
        tracks.iter().for_each(|track| controller.end_audition(*track, 1));
        controller.stop();
        let silent = (0..60).any(|_| {
            process(&mut engine, RATE as usize / 2);
            controller.poll().last().is_none()
        });
        assert!(silent, "something is still sounding");
        controller.set_silenced(&[]);
        controller.stop_recording();
        controller.set_song(song(BAND), Quantize::Now);
        process(&mut engine, 4096);
        controller.poll().for_each(drop);
        assert!(std::iter::from_fn(|| journal.pop().ok()).count() > 500);
        memory.push(BYTES.get());
    }
    assert!((memory[1] - memory[0]).abs() < 8192, "{memory:?}");
}

#[test]
fn garbage_waits_for_room_while_nobody_collects_it() {
    let crowd = |chain: &str, pattern: &str| {
        let tracks: String = (0..64).map(|track| format!("track t{track} rim {chain}\n")).collect();
        format!("{tracks}pattern {pattern}")
    };
    // Removes 384 effects, which is more than the ring holds.
    let Deck { mut controller, mut engine, .. } = Deck::playing(&crowd(&"> drive ".repeat(6), "a"));
    process(&mut engine, 64);
    controller.set_song(song(&crowd("", "b")), Quantize::Now);
    process(&mut engine, 8192);
    let mut news = Vec::new();
    controller.stop();
    for _ in 0..3 {
        process(&mut engine, 1024);
        news.extend(controller.poll().map(|report| report.news));
    }
    assert!(news.contains(&News::TookOver { edition: 1 }) && news.contains(&News::Silent));
}

#[test]
fn the_densest_steps_fit_the_room_made_for_them() {
    let chord: Vec<String> = (0..128).map(|pitch| format!("{}", pitch % 120)).collect();
    let text = format!(
        "track t fm\nt [{}]~*2 c2*256 _\nt.pan [-1~ 1]*128\nt.gate [0 .]*128",
        chord.join(",")
    );
    let Deck { controller: _controller, mut engine, .. } = Deck::playing(&text);
    process(&mut engine, RATE as usize / 2);
}

#[test]
fn no_transform_allocates_while_it_plays_or_takes_over() {
    let text = |example: &str| {
        format!(
            "tempo 400\nscale c minor\ntrack t fm gain=-18\ntrack b acid gain=-9\npattern a\nt {example}\nb {example} > arp\nsong a!2"
        )
    };
    let Deck { mut controller, mut engine, .. } = Deck::playing(&text("0"));
    for kind in transform::ALL {
        let (_, chain) = kind.example.split_once(" > ").unwrap();
        let values = if kind.has(Trait::TakesValues) {
            format!("\nt.pan -1~ _ 1 > {chain}")
        } else {
            String::new()
        };
        controller.set_song(song(&(text(kind.example) + &values)), Quantize::Now);
        process(&mut engine, RATE as usize);
        controller.poll().for_each(drop);
    }
}

#[test]
fn a_renders_memory_does_not_grow_with_its_length() {
    let most = |loops| {
        let before = BYTES.get();
        let song = song("track level acid\nlevel 1 . . .");
        let (mut renderer, mut most) = (Renderer::new(song, RATE, Course::Song(0), loops, None), 0);
        while renderer.next_block().is_some() {
            most = most.max(BYTES.get() - before);
        }
        most
    };
    assert!(most(200) <= most(2) + 65_536);
}

#[test]
fn nor_does_it_with_flac_and_stems() {
    let folder = tempfile::tempdir().unwrap();
    let most = |loops| {
        let (before, mut most) = (BYTES.get(), 0);
        let mut options = squelch::render::Options::default();
        options.excerpt.loops = loops;
        let (song, path) = (song("track t hat\nt x . x x"), folder.path().join("mix.flac"));
        squelch::render::to_files(&song, options, &path, Some(folder.path()), &mut |_| {
            most = most.max(BYTES.get() - before);
            std::ops::ControlFlow::Continue(())
        })
        .unwrap();
        most
    };
    let short = most(2);
    assert!(most(40) <= short + 65_536);
}

#[test]
fn a_dx7_voice_allocates_nothing() {
    let panel = Panel::new("", "algo=3 feedback=7 4.level=99 5.level=70 6.level=70 4.r4=40");
    let mut dx7 = instrument(&panel, 48_000.0);
    let mut knobs = Knobs::new(instruments::find("fm").unwrap().params, 48_000.0);
    let [left, right] = &mut [[0.0; 64]; 2];
    let calls = calls_in(|| {
        for id in (0..200).step_by(2) {
            dx7.start(note(id, 60.0), knobs.targets());
            dx7.slide(id, note(id + 1, 72.0), knobs.targets());
            dx7.render(knobs.advance(64), left, right);
            dx7.release(id + 1);
        }
        dx7.reset();
    });
    assert!(calls == 0 && left[63] != 0.0);
}
