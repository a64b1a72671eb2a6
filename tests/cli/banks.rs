//! DX7 banks: every form in which they circulate, every fault, and their place in a song.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;
use squelch::dsp::noise::scramble;
use squelch::dx7_bank::{Slope, Wave};
use squelch::formats::dx7::{self, BankError};
use squelch::instruments::Instrument;

use crate::common::Folder;
use crate::common::dx7::{Panel, bank, instrument};
use crate::common::seeded;

const OTHER_SYSEX: [u8; 6] = [0xF0, 0x7E, 0x7F, 0x09, 0x01, 0xF7];

fn tidy() -> Vec<u8> {
    bank(&[Panel::new("E.PIANO  1", "1.level=99"), Panel::new("808", "1.level=99 1.coarse=2")])
}

fn changed(at: usize, byte: u8) -> Vec<u8> {
    let mut bytes = tidy();
    bytes[at] = byte;
    bytes
}

fn folder(settings: &str, bytes: Vec<u8>) -> Folder {
    let folder = Folder::with_song(format!("track t fm {settings}\nt c4 _ . .\n"));
    folder.write("a.syx", bytes);
    folder
}

#[test]
fn each_setting_is_read_from_its_place_packed_or_not() {
    let panel = Panel::new(
        "BRASS   1",
        "2.r2=12 2.l4=13 2.break=14 2.ldepth=15 2.rdepth=16 2.lcurve=1 2.rcurve=3 2.haste=5 \
         2.ams=2 2.touch=6 2.level=17 2.fixed=1 2.coarse=18 2.fine=19 2.detune=11 r3=20 l1=21 \
         algo=22 feedback=4 speed=23 delay=24 pmd=25 amd=26 sync=0 wave=5 pms=3 transpose=12",
    );
    for bytes in [panel.dump(), bank(std::slice::from_ref(&panel))] {
        let (read, doubts) = dx7::read(&bytes).unwrap();
        let (patch, op, lfo) =
            (&read.patches[0], read.patches[0].operators[1], read.patches[0].lfo);
        assert_eq!((patch.name.as_str(), doubts.len()), ("BRASS 1", 0));
        assert_eq!((op.envelope.rates, op.envelope.levels), ([99, 12, 99, 99], [99, 99, 99, 13]));
        assert_eq!(op.left, Slope { depth: 15, rises: false, is_exponential: true });
        assert_eq!(op.right, Slope { depth: 16, rises: true, is_exponential: false });
        assert_eq!([op.break_point, op.rate_scaling, op.tremolo, op.touch], [14, 5, 2, 6]);
        assert_eq!((op.level, op.is_fixed, op.coarse, op.fine, op.detune), (17, true, 18, 19, 4));
        assert_eq!((patch.pitch.rates[2], patch.pitch.levels[0]), (20, 21));
        assert_eq!((patch.algorithm, patch.feedback, patch.transpose), (22, 4, -12));
        assert_eq!([lfo.speed, lfo.delay, lfo.pitch_depth, lfo.level_depth], [23, 24, 25, 26]);
        assert_eq!(
            (lfo.restarts, lfo.wave, lfo.pitch_sensitivity),
            (false, Wave::SampleAndHold, 3)
        );
    }
}

#[test]
fn untidy_files_give_the_same_voices_and_doubtful_ones_a_warning() {
    let (whole, bare) = (tidy(), tidy()[6..4102].to_vec());
    let forms = [
        (whole.clone(), 1, None),
        (changed(2, 0x0F), 1, None),
        (whole.repeat(3), 3, None),
        ([&OTHER_SYSEX[..], &whole, &OTHER_SYSEX].concat(), 1, None),
        ([vec![0; 128], whole.clone(), vec![0x1A; 3960]].concat(), 1, None),
        (bare.clone(), 1, Some("no header")),
        (bare.repeat(2), 2, Some("no header")),
        (changed(4102, whole[4102] ^ 1), 1, Some("wrong checksum")),
        (changed(4102, 0xFF).repeat(2), 2, Some("wrong checksum")),
        (whole[..4103].to_vec(), 1, Some("its end")),
        (whole[..4102].repeat(2), 2, Some("its end")),
        (changed(3, 0), 1, Some("wrong format")),
        (changed(4, 0x10), 1, Some("or length")),
        ([&whole[..], &whole[..900]].concat(), 1, Some("cut short")),
        ([&whole[..900], &whole[..]].concat(), 1, Some("cut short")),
    ];
    let voices = dx7::read(&whole).unwrap().0.patches;
    assert_eq!((voices.len(), voices[31].name.as_str()), (32, "SINE 32"));
    for (form, (bytes, banks, doubt)) in forms.into_iter().enumerate() {
        let (read, doubts) = dx7::read(&bytes).unwrap();
        assert!(read.patches == vec![voices.clone(); banks].concat(), "form {form}");
        assert_eq!(doubts.len(), usize::from(doubt.is_some()), "form {form}: {doubts:?}");
        assert!(doubt.is_none_or(|words| doubts[0].contains(words)), "form {form}: {doubts:?}");
    }
}

#[test]
fn values_out_of_range_are_clamped() {
    let wild = Panel::new("", "1.level=127 1.r1=200 1.detune=15 algo=40 wave=7 transpose=99");
    let (read, doubts) = dx7::read(&bank(&[Panel::new("", ""), wild])).unwrap();
    let tame = Panel::new("", "1.level=99 1.detune=14 wave=5 transpose=48");
    assert_eq!(read.patches[1], dx7::read(&tame.dump()).unwrap().0.patches[0]);
    assert_eq!((read.clamped, doubts.len()), (vec![1], 0));
}

#[test]
fn only_a_voice_that_is_played_or_described_speaks_of_clamping() {
    let file = bank(&[Panel::new("", ""), Panel::new("", "1.level=127 1.r1=120")]);
    let said = |voice| {
        let folder = folder(&format!("patch=a.syx voice={voice}"), file.clone());
        folder.run("check song.acid").succeeds().stderr
    };
    assert_eq!(said(1), "");
    assert_eq!(said(2).matches("voice 2 has values out of range").count(), 1, "{}", said(2));
    let run = folder("", file).run("describe a.syx").succeeds();
    assert!(run.stderr.is_empty() && run.stdout.contains(" clamped in voice 2\n"), "{run:?}");
}

/// A type 0 file whose events are these packets: a status, and the bytes after their length.
fn in_midi(packets: &[(u8, &[u8])]) -> Vec<u8> {
    let event = |(status, data): &(u8, &[u8])| {
        let length = [0x80 | (data.len() >> 7) as u8, data.len() as u8 & 0x7F];
        [&[0, *status][..], &length, *data].concat()
    };
    let track = Vec::from_iter(packets.iter().flat_map(event).chain(*b"\0\xFF\x2F\0"));
    let header = b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk";
    [&header[..], &(track.len() as u32).to_be_bytes(), &track].concat()
}

#[test]
fn a_dump_in_a_midi_file_is_read_whole_or_in_packets() {
    let (dump, other) = (tidy(), (0xF0, &OTHER_SYSEX[1..]));
    let whole = in_midi(&[other, (0xF0, &dump[1..])]);
    let packets = in_midi(&[(0xF0, &dump[1..256]), (0xF7, &dump[256..]), other]);
    for file in [&whole, &packets, &in_midi(&[(0xF7, &dump)])] {
        assert_eq!(dx7::read(file), dx7::read(&dump));
    }
    assert_eq!(dx7::read(&in_midi(&[other])), Err(BankError::OtherMidi));
    assert!(dx7::read(&whole[..999]).unwrap_err().to_string().contains("cut short"));
    folder("", whole).run("import a.syx").fails(&["DX7 voices", "fm patch="]);
}

#[test]
fn a_file_with_no_header_may_hold_any_number_of_voices() {
    let bare = tidy()[6..4102].repeat(2);
    let voices = dx7::read(&bare).unwrap().0.patches;
    for count in [1, 31, 48] {
        assert!(dx7::read(&bare[..128 * count]).unwrap().0.patches == voices[..count]);
    }
    let silence = [&b"RIFF"[..], &[0; 636]].concat();
    for other in [silence, b"HAT 0. 1. 2. 3.\n".repeat(8)] {
        assert_eq!(dx7::read(&other), Err(BankError::Foreign));
    }
}

#[test]
fn what_is_not_a_bank_is_told_why() {
    let noise = (0..8192).map(|n| scramble(n) as u8);
    let faults = [
        (Vec::new(), BankError::Empty),
        (tidy()[..4096].to_vec(), BankError::CutShort { found: 4090, wanted: 4096 }),
        (Panel::new("", "").dump()[..100].to_vec(), BankError::CutShort { found: 94, wanted: 155 }),
        (changed(3, 4), BankError::FourOperators),
        (OTHER_SYSEX.to_vec(), BankError::OtherSysex),
        (noise.clone().collect(), BankError::Foreign),
        (noise.map(|byte| b'a' + byte % 26).collect(), BankError::Foreign),
        (tidy()[6..4000].to_vec(), BankError::Foreign),
        (vec![0; dx7::MOST_BYTES + 4096], BankError::TooLarge),
    ];
    for (bytes, fault) in faults {
        assert_eq!(dx7::read(&bytes), Err(fault));
    }
}

fn plays_within_bounds(mut dx7: Box<dyn Instrument>, pitch: u8) -> bool {
    let mut knobs =
        squelch::param::Knobs::new(squelch::instruments::find("fm").unwrap().params, 8e3);
    let (pitch, velocity) = (pitch.into(), pitch.max(1));
    let note =
        squelch::instruments::Note { id: 1, pitch, velocity, hit: false, open: false, index: None };
    dx7.start(note, knobs.targets());
    (0..8).all(|block| {
        if block == 5 {
            dx7.release(1);
        }
        let [left, right] = &mut [[0.0; 64]; 2];
        dx7.render(knobs.advance(64), left, right);
        left.iter().all(|sample| sample.abs() < 32.0)
    })
}

proptest! {
    #![proptest_config(seeded(256))]

    #[test]
    fn a_damaged_file_is_refused_or_gives_harmless_voices(
        form in 0..5usize,
        changes in vec(any::<(Index, u8)>(), 0..300),
        cut in any::<Option<Index>>(),
    ) {
        let single = Panel::new("A", "").dump();
        let wrapped = in_midi(&[(0xF0, &tidy()[1..])]);
        let forms = [tidy(), tidy()[6..4102].to_vec(), single.repeat(3), [single, tidy()].concat(), wrapped];
        let mut bytes = forms[form].clone();
        for (at, byte) in changes {
            *at.get_mut(&mut bytes) = byte;
        }
        bytes.truncate(cut.map_or(usize::MAX, |cut| cut.index(bytes.len())));
        if let Ok((read, doubts)) = dx7::read(&bytes) {
            prop_assert!((1..=bytes.len() / 128).contains(&read.patches.len()) && doubts.len() < 7);
            for name in read.patches.iter().map(|patch| &patch.name) {
                prop_assert!(name.len() <= 10 && name.bytes().all(|byte| (32..127).contains(&byte)));
            }
        }
    }

    #[test]
    fn any_bytes_are_a_voice_that_plays(
        bytes in vec(prop_oneof![0..100u8, any::<u8>(), Just(0), 0..8u8], 155),
        pitch in 0..128u8,
    ) {
        prop_assert!(plays_within_bounds(instrument(&Panel(bytes), 8e3), pitch));
    }
}

#[test]
fn describe_numbers_the_voices_across_the_file() {
    let rude = Panel::new("\x1b[2J\"\n\x7fok", "algo=4");
    let folder = folder("", [tidy(), rude.dump()[..162].to_vec()].concat());
    let run = folder.run("describe a.syx").succeeds();
    let words = run.stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.contains("1 E.PIANO 1 32 2 808 32"), "{words}");
    assert!(words.contains("32 SINE 32 32 33 [2J\" ok 5"), "{words}");
    assert!(run.stderr.contains("warning: a.syx has a dump that lacks"), "{}", run.stderr);
    folder.run("describe song.acid").fails(&["song.acid is not a DX7 bank"]);
    folder.run("describe b.syx").fails(&["cannot read b.syx"]);
}

#[test]
fn a_voice_is_chosen_by_number_or_by_name() {
    let sound = |voice: &str| {
        let folder = folder(&format!("patch=\"a.syx\" {voice}"), tidy());
        assert_eq!(folder.run("render song.acid --bits 32").succeeds().stderr, "");
        folder.read("song.wav")
    };
    let (first, second) = (sound("voice=1"), sound("voice=2"));
    assert!(first != second);
    assert!(sound("") == first && sound("voice=\"e.piano1\"") == first);
    assert!(sound("voice=808") == second);
}

#[test]
fn faults_and_doubts_are_shown_at_their_place_in_the_song() {
    let check = |settings: &str, bytes| folder(settings, bytes).run("check song.acid");
    let named = check("patch=a.syx voice=\"E.PAINO 1\"", tidy());
    named.fails(&["song.acid:1:30", "did you mean `E.PIANO 1`?"]);
    for number in ["0", "33", "1.5"] {
        check(&format!("patch=a.syx voice={number}"), tidy()).fails(&["it has 32 voices"]);
    }
    check("patch=a.syx", tidy()[..99].to_vec()).fails(&["song.acid:1:18", "a.syx is cut short"]);
    for (settings, bytes, place, words) in [
        ("patch=a.syx", changed(4102, 0xFF), ":1:18", "wrong checksum"),
        ("patch=a.syx op2.level=3 bright=2", tidy(), ":1:24", "`op2.level` does nothing"),
        ("voice=3", tidy(), ":1:12", "without a `patch"),
    ] {
        let said = check(settings, bytes).succeeds().stderr;
        assert!(said.contains(place) && said.contains(words), "{said}");
        assert!(!said.contains("`bright`"), "{said}");
    }
}
