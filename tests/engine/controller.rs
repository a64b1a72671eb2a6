//! Knobs and pads, from a port's bytes to the sound, in simulated time.

use std::sync::mpsc::{self, Receiver};
use std::time::Duration;

use squelch::live::midi::{Input, Played};
use squelch::live::{Callback, Notice, Player};
use squelch::performance::Change;
use squelch::sequencer::{Course, Quantize};
use squelch::session::Session;
use squelch::song::{Id, MapAction, MapSource};

use super::deck::song;

/// A step is 1,000 frames.
const RATE: u32 = 8000;
const BLOCK: usize = 64;
const BAR: usize = 16_000;
/// Long enough for a glide to be heard out, and for a knob to come to rest.
const GLIDE: usize = 6 * BLOCK;
const REST: usize = 4000;

/// The track gives its pitch on the left and its `reso` on the right.
struct Rig {
    session: Session,
    callback: Callback,
    inputs: Receiver<Input>,
    sound: Vec<[f32; 2]>,
}

fn text(settings: &str, lines: &str) -> String {
    format!(
        "track level acid gate=1 {settings}\nmaster limit=off\n{lines}\npattern a steps=16\nlevel 50@16 "
    )
}

impl Rig {
    fn new(text: &str) -> Self {
        let (player, callback) = Player::on_callback(song(text), RATE);
        let (post, inputs) = mpsc::channel();
        player.listen(&[], move |input, _| post.send(input).unwrap());
        let mut session = Session::new(song(text), Quantize::Bar);
        session.connect(player);
        session.play(Course::Song(0));
        let mut rig = Self { session, callback, inputs, sound: Vec::new() };
        rig.run(GLIDE);
        rig
    }

    fn send(&mut self, bytes: &[u8]) -> &mut Self {
        self.session.player().unwrap().receive(bytes);
        self
    }

    fn turn(&mut self, values: impl IntoIterator<Item = u8>) -> &mut Self {
        values.into_iter().for_each(|value| _ = self.send(&[0xB0, 71, value]).run(BLOCK));
        self
    }

    /// Gives the `reso` that is heard at the end.
    fn run(&mut self, frames: usize) -> f32 {
        for _ in 0..frames.div_ceil(BLOCK) {
            let mut block = [[0.0; 2]; BLOCK];
            self.callback.fill(block.as_flattened_mut(), 2, Duration::ZERO);
            self.sound.extend(block);
            self.session.update(self.session.listen(), std::time::Instant::now());
        }
        (self.sound.last().unwrap()[1] * 1e4).round() / 1e4
    }

    fn run_to(&mut self, frame: usize) -> f32 {
        self.run(frame - self.sound.len())
    }

    fn told(&self) -> Vec<Input> {
        self.inputs.try_iter().collect()
    }
}

#[test]
fn a_turn_is_in_the_next_block_and_glides() {
    let mut rig = Rig::new(&text("reso=0", "map cc71 level.reso"));
    rig.send(&[0xB0, 71, 0]).send(&[0xB0, 71, 127]).run(BLOCK);
    assert!(rig.sound.last().unwrap()[1] > 0.0);
    assert_eq!(rig.run(GLIDE), 1.0);
    // An S-curve over 20 ms is at its steepest 1.875 times its mean; the probe holds for 8 frames.
    let steepest = rig.sound.windows(2).map(|pair| pair[1][1] - pair[0][1]).fold(0.0, f32::max);
    assert!(steepest <= 1.875 * 8.0 / 160.0, "{steepest}");
}

#[test]
fn a_knob_takes_hold_only_once_it_meets_the_value_and_again_after_a_save() {
    let mut rig = Rig::new(&text("reso=0.5", "map cc71 level.reso 0.2 0.8 channel=1"));
    assert_eq!(rig.turn([10, 20, 50]).run(GLIDE), 0.5);
    assert!(matches!(rig.told()[..], [Input::Waiting { is_above: false, .. }, _, _]));
    assert_eq!(rig.send(&[0xB1, 71, 127]).run(GLIDE), 0.5, "another MIDI channel");
    assert_eq!(rig.turn([127]).run(REST), 0.8);
    assert!(matches!(rig.told()[..], [Input::Rested { value: 0.8, .. }]));

    let save = |rig: &mut Rig, settings| {
        rig.session.set_song(song(&text(settings, "map cc71 level.reso 0.2 0.8")), Quantize::Bar);
        rig.run(GLIDE)
    };
    assert_eq!(save(&mut rig, "reso=0.5 cutoff=900"), 0.8);
    assert_eq!(save(&mut rig, "reso=0.3"), 0.3);
    assert_eq!(rig.turn([126, 100]).run(GLIDE), 0.3);
    assert_eq!(rig.turn([0]).run(GLIDE), 0.2);
}

#[test]
fn a_hand_overrides_a_lane_or_a_modulator_until_the_bar_after_it_lets_go() {
    let lane = text("reso=0.9", "map cc71 level.reso") + "\nlevel.reso 0.25";
    for text in [lane, text("reso=square(0.25,1,64bar)", "map cc71 level.reso")] {
        let mut rig = Rig::new(&text);
        assert_eq!(rig.turn([127, 100]).run(GLIDE), 0.25, "it must meet what is heard");
        assert_eq!(rig.turn([127, 0, 127]).run_to(BAR - BLOCK), 1.0);
        assert_eq!(rig.run(GLIDE), 0.25);
        // Still turning as the line passes.
        rig.run_to(2 * BAR - 1000);
        assert_eq!(rig.turn([0, 127]).run_to(3 * BAR - BLOCK), 1.0);
        assert_eq!(rig.run(2 * GLIDE), 0.25);
        assert!(rig.session.status().hands.is_empty());
    }
}

#[test]
fn an_encoder_moves_from_where_the_value_is_and_stops_at_the_ends() {
    let mut rig = Rig::new(&text("reso=0.5", "map cc71 level.reso relative=on"));
    let heard = rig.turn([1, 1, 10, 127]).run(GLIDE);
    assert!((heard - (0.5 + 11.0 / 127.0)).abs() < 1e-4, "{heard}");
    assert_eq!(rig.turn([63, 63]).run(GLIDE), 1.0);
    assert_eq!(rig.turn([65, 65, 65]).run(GLIDE), 0.0);
}

#[test]
fn one_source_moves_several_targets_and_the_notes_too() {
    let maps = "map bend level.transpose -12 12\nmap bend level.reso 1 0";
    let mut rig = Rig::new(&text("reso=0.5", maps).replace("50@16", "50"));
    assert_eq!(rig.send(&[0xE0, 127, 127]).run(1500), 0.0);
    assert_eq!(rig.sound.last().unwrap()[0], 0.062);
}

#[test]
fn a_pad_holds_until_it_comes_up_or_its_port_is_lost_and_plays_no_note() {
    let mut rig =
        Rig::new(&text("reso=0.5", "map c1 level.reso\nmap d1 mute level\nmap cc20 fill"));
    for up in [&[0x80, 24, 0], &[0xB0, 123, 0]] {
        assert_eq!(rig.send(&[0x90, 24, 5]).run(2 * REST), 1.0);
        assert_eq!(rig.send(up).run(GLIDE), 0.5);
    }
    for bytes in [[0x90, 26, 9], [0x80, 26, 0], [0xB0, 20, 127], [0xB0, 20, 0], [0x90, 60, 9]] {
        rig.send(&bytes);
    }
    let pads = [MapAction::Mute(Id::of("level")), MapAction::Fill].map(Input::Pad);
    let keys = [Played::AllUp, Played::Down { key: 60, velocity: 9 }].map(Input::Key);
    assert_eq!(rig.told(), [keys[0], pads[0], pads[1], keys[1]]);
}

#[test]
fn learning_tells_an_encoder_from_a_knob() {
    for (values, is_relative) in
        [([1, 1], true), ([127, 1], true), ([1, 2], false), ([127, 0], false)]
    {
        let mut rig = Rig::new(&text("", ""));
        rig.session.learn(true);
        let learned =
            Input::Learned { source: MapSource::Controller(71), midi_channel: 1, is_relative };
        assert_eq!(rig.turn(values).turn([5, 6]).told(), [learned]);
    }
}

#[test]
fn a_flood_is_thinned_with_one_warning_and_leaves_no_key_down() {
    let mut rig = Rig::new(&text("reso=0", "map cc71 level.reso"));
    for count in 0..20_000_u32 {
        let key = (count % 128) as u8;
        rig.send(&[0x90, key, 100]).send(&[0xB0, 71, key]).send(&[0x80, key, 0]);
        if count % 200 == 0 {
            rig.run(BLOCK);
        }
    }
    assert_eq!(rig.turn([127]).run(GLIDE), 1.0);
    let down = rig
        .told()
        .iter()
        .filter_map(|input| match input {
            Input::Key(Played::Down { .. }) => Some(1),
            Input::Key(Played::Up { .. }) => Some(-1),
            _ => None,
        })
        .collect::<Vec<i32>>();
    assert!(down.len() < 800 && down.iter().sum::<i32>() == 0, "{}", down.len());
    assert!(matches!(rig.session.notices()[..], [Notice::Trouble(_)]));
    // One turn in 20 ms, the first tempo and fill, and one more for the ends.
    let most = rig.sound.len() / 160 + 3;
    assert!(rig.session.performance(|jam| jam.moves.len()) <= most);
}

#[test]
fn the_log_has_each_move_where_it_was_heard() {
    let mut rig = Rig::new(&text("reso=0", "map cc71 level.reso"));
    rig.run_to(BAR / 2);
    rig.send(&[0xB0, 71, 0]).run(BLOCK);
    rig.session.toggle_mute_on_line(Id::of("level"));
    assert!(rig.session.mutes().is_waiting(Id::of("level")));
    rig.run_to(BAR + 1000);
    assert!(rig.session.mutes().is_muted(Id::of("level")));
    let moves = rig.session.performance(|jam| jam.moves.clone());
    let place = |is_it: fn(&Change) -> bool| {
        let at = moves.iter().find(|own| is_it(&own.change)).unwrap().at;
        (at.play, at.step)
    };
    // The step had been read, so the turn is heard on its second frame.
    let second_frame = 8.0 + 16.0 / BAR as f64;
    assert_eq!(place(|change| matches!(change, Change::Hand { .. })), (0, second_frame));
    assert_eq!(place(|change| matches!(change, Change::Silence { is_silent: true, .. })), (1, 0.0));
}
