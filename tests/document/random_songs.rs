//! Seeded songs that use every operator and many layouts.

use squelch::document::ParsedSong;
use squelch::dsp::noise::scramble;
use squelch::instruments::Family;
use squelch::lang::lane::LaneKind;
use squelch::lang::syntax::LaneKey;

pub struct Dice(pub u64);

/// The single steps that a lane takes.
pub type Words = &'static [&'static str];
const NOTES: Words = &["c2", "Eb2", "40", "g2^", "a2~", "d2?", ".", "~", "_", "_~"];
const CHORDS: Words = &["c4", "e4~", "[c4,e4]", "[c4 d4,g4]", "[c4 .,[e4,g4]]", "[.,_]", ".", "_"];
const HITS: Words = &["x", "X", "o", ".", "-", "_", "x?0.2"];
const VALUES: Words = &["0", "0.5", "30%", "1~", ".", ".~", "_", "tri(0,1,1bar)"];

pub fn words(parsed: &ParsedSong, key: LaneKey) -> Words {
    match parsed.lane_kind(key) {
        LaneKind::Values(_) => VALUES,
        LaneKind::Hits => HITS,
        LaneKind::Notes
            if parsed.song.track(key.part).unwrap().instrument.family == Family::Poly =>
        {
            CHORDS
        }
        LaneKind::Notes => NOTES,
    }
}

impl Dice {
    pub fn below(&mut self, count: usize) -> usize {
        self.0 = scramble(self.0.wrapping_add(1));
        (self.0 % count as u64) as usize
    }

    pub fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.below(all.len())]
    }

    fn term(&mut self, words: Words, depth: u32) -> String {
        let form = if depth == 0 { 0 } else { self.below(14) };
        let mut inner = || self.term(words, depth.saturating_sub(1));
        match form {
            0..=3 => self.pick(words).into(),
            4 => format!("({} {})", inner(), inner()),
            5 => format!("[{} {}]", inner(), inner()),
            6 => format!("<[{}] [{}]!2>", inner(), inner()),
            7 => format!("<({})@2 ({} {})>", inner(), self.pick(words), self.pick(words)),
            8 => format!("<{} {}>", self.pick(words), self.pick(words)),
            9 if words == HITS => self.pick(&["x..X", "o_", "x.x!2", "x.x?"]).into(),
            9 => format!("({} {}){}", inner(), inner(), self.pick(&["~", "?"])),
            _ => {
                format!("({}){}", inner(), self.pick(&["!2", "@2", "@3", "*2", "(2,3)", "(3,4,1)"]))
            }
        }
    }

    fn line_end(&mut self) -> String {
        match self.below(8) {
            0 => format!(" # {}\n", self.below(1000)),
            1 => format!("\n  # {}\n", self.below(1000)),
            2 => "\n\n".into(),
            _ => "\n".into(),
        }
    }

    /// Each `;` becomes a space or the end of a line.
    fn declaration(&mut self, words: &str) -> String {
        let gap =
            |dice: &mut Self| if dice.below(2) == 0 { " ".into() } else { dice.line_end() + "  " };
        let pieces: Vec<_> = words.split(';').map(|piece| piece.to_owned() + &gap(self)).collect();
        pieces.concat().trim_end().to_owned() + "\n"
    }

    fn lanes(&mut self) -> String {
        let names = [
            ("b", NOTES),
            ("k", CHORDS),
            ("h", HITS),
            ("b.reso", VALUES),
            ("b.delay.mix", VALUES),
            ("B.delay2.mix", VALUES),
            ("master.drive.mix", VALUES),
        ];
        let line = |dice: &mut Self| {
            let (name, words) = dice.pick(&names);
            let terms: Vec<_> = (0..=dice.below(3)).map(|_| dice.term(words, 2)).collect();
            format!("  {name}  {}{}", terms.join(dice.pick(&[" ", " | "])), dice.line_end())
        };
        (0..self.below(7)).map(|_| line(self)).collect()
    }

    pub fn song(&mut self) -> String {
        let rack = [
            "track b acid;reso=.5;gain=-1;> delay;taps=2;> drive;> delay taps=3",
            "track k fm;preset=bell",
            "master;> drive",
            "track h hat;> chorus;voices=2",
        ];
        let mut text = rack.map(|line| self.declaration(line)).concat();
        text += &self.lanes();
        let patterns = [
            "pattern a",
            "pattern b;from=a",
            "pattern c;steps=6;from=b;rate=1/8",
            "pattern d from=c",
        ];
        for line in &patterns[..self.below(5)] {
            text = text + &self.declaration(line) + &self.lanes();
        }
        if text.contains("pattern b") {
            text += self.pick(&["", "song a!2 (b a)*2 # s\nsong b | a\n"]);
        }
        text.truncate(if self.below(4) == 0 { text.trim_end().len() } else { text.len() });
        text.replace('\n', self.pick(&["\n", "\r\n"]))
    }

    /// A song in which some tracks go through two buses and feed a send.
    pub fn song_with_buses(&mut self) -> String {
        let song = self.song();
        let head = ["send verb;> reverb", "bus grp;out=all;send.verb=-9dB;> drive", "bus all"];
        let head = head.map(|line| self.declaration(line)).concat()
            + "track extra rim out=all\ngrp.drive.mix 0 1\n";
        let head = head.replace('\n', if song.contains('\r') { "\r\n" } else { "\n" });
        head + &song.replace("track k fm", "track k fm out=grp send.verb=-6dB")
    }

    fn chain(&mut self) -> String {
        let links =
            ["", "", " > rev", " > late(1) > turn", "\n    > every(2, fast(2)) # t", " > iter(2)"];
        self.pick(&links).into()
    }

    fn lanes_with_phrases(&mut self, can_inherit: bool) -> String {
        let notes = [
            "riff",
            "both",
            "riff^",
            "<riff turned>",
            "(riff 3 > rev)",
            "0..2",
            "[0|4]!2",
            "2*<1 2>",
            "riff!2",
            "[riff]",
            "5",
            ".",
        ];
        let hits = ["beat", "x.", "beat?", "(beat o > rev)", "x(<1 3>,4)"];
        let lanes: [(_, &[_]); 4] =
            [("b", &notes), ("k", &notes), ("h", &hits), ("b.reso", &["sweep", "0.5", "_"])];
        let lines = lanes.map(|(name, words)| match self.below(4) {
            0 if can_inherit => String::new(),
            1 if can_inherit => format!("  {name}  > rev\n"),
            _ => {
                let terms: Vec<_> = (0..=self.below(3)).map(|_| self.pick(words)).collect();
                format!("  {name}  {}{}{}", terms.join(" "), self.chain(), self.line_end())
            }
        });
        lines.concat()
    }

    /// A song with a scale, phrases, and transforms on its lanes and patterns.
    pub fn song_with_phrases(&mut self) -> String {
        let mut text = [
            "scale e minor\ntrack b acid > delay\ntrack k fm\ntrack h hat\n",
            "let riff = 0 <2 3>~ . # r\nlet turned = 4 5@2 > rev\nlet both = riff turned\n",
            "let beat = x..X\nlet sweep = 0~ 1\nlet turn = > every(2, rev)\n",
        ]
        .concat();
        let patterns = ["pattern a", "pattern b from=a", "pattern c from=b"];
        for (at, line) in patterns[..=self.below(3)].iter().enumerate() {
            let chain = self.pick(&["", "", " > degrees(1) > turn", " > early(1)"]);
            text += &format!("{line}{chain}\n{}", self.lanes_with_phrases(at > 0));
        }
        text.replace('\n', self.pick(&["\n", "\r\n"]))
    }
}
