//! Random jams on the real engine, whose captures must export the notes that a port was sent.

use std::collections::BTreeMap;
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use midly::MidiMessage;
use midly::live::LiveEvent;
use proptest::prelude::*;
use squelch::capture;
use squelch::engine::{JournalEntry, JournalEvent, JournalReader};
use squelch::live::midi::{Input, Relay};
use squelch::live::{Callback, Player};
use squelch::sequencer::{Course, Quantize, Step};
use squelch::session::Session;
use squelch::song::mixer::track::Knob;
use squelch::song::{Stage, Target};

use super::{parsed, value_reader};
use crate::cli::smf;
use crate::common::seeded;

const RATE: u32 = 8000;
const BLOCK: usize = 64;
const PAN: Target = Target { stage: Stage::Mixer, knob: Knob::Pan as usize };
const SONG: &str = "tempo 240
swing 58%
track one midi channel=1 transpose=0
track two midi channel=2
track three midi channel=3 nudge=10
master limit=off
map cc1 one.pan
map cc2 two.vel 30 90
map c1 mute one
map d1 mute three
map e1 solo two
map f1 fill

pattern a steps=4
  one    c2 d2? <e2 f2> g2 a2 > fill(transpose(12))
  two    c3 d3 e3 f3 g3 a3 > restart
  three  c4 c4? c4 .
  one.pan  -1~@7 1
pattern b steps=3 rate=1/12 meter=1/4
  one    g1 a1 b1 c2 > once
  two    [c3|e3|g3]
pattern c steps=5 rate=1/20 tempo=200 meter=1/4
  three  c5 . d5 > fill(rev)
  two    c3

song a!3 b!2 a c

automation
  three.transpose  .@6 2@5 5~@8 12
  master.tempo     .@8 240~@6 300
";

#[derive(Clone, Copy, Debug)]
enum Act {
    Pad(u8),
    Queue(usize),
    Loop(usize),
    /// A controller, from one value to another.
    Turn(u8, u8, u8),
    /// A save with another `transpose` and tempo.
    Save(u8),
}

fn act() -> impl Strategy<Value = Act> {
    prop_oneof![
        3 => prop::sample::select(&[24, 26, 28, 29][..]).prop_map(Act::Pad),
        2 => (0_usize..3).prop_map(Act::Queue),
        1 => (0_usize..3).prop_map(Act::Loop),
        2 => (1_u8..3, 0_u8..128, 0_u8..128).prop_map(|(knob, from, to)| Act::Turn(knob, from, to)),
        1 => (0_u8..12).prop_map(Act::Save),
    ]
}

struct Jam {
    text: String,
    session: Session,
    callback: Callback,
    inputs: Receiver<Input>,
    journal: JournalReader,
    relay: Relay,
    /// Each with the frame at which it was heard.
    steps: Vec<(u64, Step)>,
    pans: Vec<(u64, f32)>,
}

impl Jam {
    fn start() -> Self {
        let song = parsed(SONG).song;
        let (player, callback) = Player::on_callback(song.clone(), RATE);
        let (post, inputs) = mpsc::channel();
        player.listen(&[], move |input, _| post.send(input).unwrap());
        let (journal, relay) = (player.journal(), Relay::new(song.clone(), RATE, false));
        let mut session = Session::new(song, Quantize::Bar);
        session.connect(player);
        session.play(Course::Song(0));
        Self {
            text: SONG.into(),
            session,
            callback,
            inputs,
            journal,
            relay,
            steps: Vec::new(),
            pans: Vec::new(),
        }
    }

    fn run(&mut self, blocks: usize) {
        for _ in 0..blocks {
            while let Ok(input) = self.inputs.try_recv() {
                if let Input::Pad(action) = input {
                    self.session.press(action, 0);
                }
            }
            self.callback.fill(&mut [0.0_f32; 2 * BLOCK], 2, Duration::ZERO);
            self.session.update(self.session.listen(), Instant::now());
            while let Ok(entry @ JournalEntry { frame, .. }) = self.journal.pop() {
                match entry.event {
                    JournalEvent::Step(step, _) => self.steps.push((frame, step)),
                    JournalEvent::Override(param, Some(value)) if param.target == PAN => {
                        self.pans.push((frame, value))
                    }
                    _ => {}
                }
                self.relay.take(entry);
            }
        }
    }

    fn act(&mut self, act: Act) {
        match act {
            Act::Pad(key) => {
                [0x90, 0x80].into_iter().for_each(|status| self.receive([status, key, 100]))
            }
            Act::Queue(pattern) => self.session.toggle_queue(pattern),
            Act::Loop(pattern) => self.session.loop_pattern(pattern),
            Act::Turn(knob, from, to) => {
                for eighth in 0..=8 {
                    let value = (u32::from(from) * (8 - eighth) + u32::from(to) * eighth) / 8;
                    self.receive([0xB0, knob, value as u8]);
                    // The log keeps turns 20 ms apart, and beside a step one can be most of a block late.
                    self.run(4);
                }
            }
            Act::Save(by) => {
                let text = SONG.replace("transpose=0", &format!("transpose={by}"));
                self.text = text.replace("tempo 240", &format!("tempo {}", 240 - 5 * by));
                self.session.set_song(parsed(&self.text).song, Quantize::Bar);
            }
        }
    }

    fn receive(&self, bytes: [u8; 3]) {
        self.session.player().unwrap().receive(&bytes);
    }

    /// The number of the step that was being heard at a frame, and how much of it had passed.
    fn place(&self, frame: u64) -> (usize, f64) {
        let at = self.steps.partition_point(|(first, _)| *first <= frame).max(1) - 1;
        let (first, step) = self.steps[at];
        let frames = (step.end.seconds - step.start.seconds) * f64::from(RATE);
        (at, frame.saturating_sub(first) as f64 / frames)
    }

    /// The tick, key and velocity of each note that was sent, by channel.
    fn sent(&mut self) -> BTreeMap<u8, Vec<(u64, u8, u8)>> {
        let mut notes = Vec::new();
        while let Some(frame) = self.relay.next_frame() {
            self.relay.send_before(frame + 1, |event| {
                if let LiveEvent::Midi { channel, message: MidiMessage::NoteOn { key, vel } } =
                    event
                {
                    notes.push((frame, channel.as_int() + 1, key.as_int(), vel.as_int()));
                }
            });
        }
        let mut sent = BTreeMap::<_, Vec<_>>::new();
        for (frame, channel, key, velocity) in notes {
            let (at, share) = self.place(frame);
            let Step { start, end, .. } = self.steps[at].1;
            let quarters = start.quarters + share * (end.quarters - start.quarters);
            sent.entry(channel).or_default().push((
                (quarters * 960.0).round() as u64,
                key,
                velocity,
            ));
        }
        sent
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn a_captured_jam_exports_the_notes_that_were_sent_and_follows_the_knobs(
        acts in prop::collection::vec((3_usize..40, act()), 4..16),
    ) {
        let mut jam = Jam::start();
        for (wait, act) in acts {
            jam.run(wait);
            jam.act(act);
        }
        // It stops late in a step, when that step's notes have been sent.
        let begun = jam.steps.len();
        while jam.steps.len() < begun + 2 {
            jam.run(1);
        }
        jam.run(2);
        jam.session.play_or_stop(0);
        jam.run(8);

        let captured = jam.session.performance(|own| capture::song_text(&parsed(&jam.text), own)).unwrap();
        let text = &captured.text;
        prop_assert_eq!(&captured.warnings, &[""; 0]);
        let (sent, export) = (jam.sent(), smf::export(text));
        for channel in 1..=3 {
            let notes = export.iter().flat_map(|track| &track.notes).filter(|note| note.channel == channel);
            let notes: Vec<_> = notes.map(|note| (note.start, note.key, note.velocity)).collect();
            let sent = sent.get(&channel).map_or(&[][..], Vec::as_slice);
            // A frame is more than half a tick.
            let is_same = |(one, other): (&(u64, u8, u8), &(u64, u8, u8))| {
                one.0.abs_diff(other.0) <= 1 && (one.1, one.2) == (other.1, other.2)
            };
            let are_same = notes.len() == sent.len() && notes.iter().zip(sent).all(is_same);
            prop_assert!(are_same, "channel {channel}\nsent     {sent:?}\nexported {notes:?}\n{text}");
        }
        let pan = value_reader(&parsed(text).song, PAN);
        for &(frame, value) in &jam.pans {
            // A lane changes on a 48th of a sixteenth, which is 16 frames when slowest and swung.
            let is_near = (frame - 16..=frame + 16).any(|frame| {
                let (at, share) = jam.place(frame);
                (pan(at as f64 + share.min(0.9999)) - value).abs() <= 0.02
            });
            prop_assert!(is_near, "{value} at {:?}\n{text}", jam.place(frame));
        }
    }
}
