//! Note lanes: ties, gates and slides, from the tokens of a step and of the one after it.

use super::chance::Dice;
use super::transport::Turn;
use super::{Action, Start, push_within};
use crate::instruments::{ACCENT_VELOCITY, HIT_PITCH, Note, NoteId};
use crate::song::{Layer, Piece, Pitch, STEP, Song, Tick, Token, limits};

/// Room for the densest step, and for a long note carried in on each layer.
pub const MOST_PIECES: usize = 2 * limits::EVENTS_PER_STEP as usize;

/// Calls `found` with each token of a track's step, placed within that step, and whether chance
/// keeps it. The later steps of a long note come as ties.
pub fn read_step(song: &Song, part: usize, turn: Turn, mut found: impl FnMut(Piece<Pitch>, bool)) {
    let pattern = &song.patterns[turn.pattern];
    let Some(lane) = &pattern.parts[part].notes else { return };
    let dice = Dice::new(song.seed, pattern.name.id, lane.id);
    let (pass, step) = (turn.count / u64::from(lane.steps()), turn.count % u64::from(lane.steps()));
    let origin = step * STEP;
    lane.read(pass, origin..origin + STEP, &mut |piece| {
        let token = if piece.start < origin { Token::Tie } else { piece.token };
        let (start, end) = (piece.start.saturating_sub(origin), (piece.end - origin).min(STEP));
        found(Piece { token, start, end, ..piece }, dice.keeps(turn.count - step, &piece));
    });
}

/// The track's settings at the moment when a note starts.
pub struct Touch {
    pub transpose: f32,
    pub velocity: u8,
    pub gate: f32,
    pub muted: bool,
    pub channel: Option<u8>,
}

/// A note that has not reached its written end, though its gate may have closed.
#[derive(Clone, Copy, Debug)]
struct Held {
    id: NoteId,
    pitch: f32,
    layer: Layer,
    /// From the start of the present step.
    end: Tick,
    /// Counted only up to a step, as no more matters to the gate.
    length: Tick,
    gate: f32,
    slides: bool,
    sounding: bool,
}

impl Held {
    /// Takes in a tie that starts where it ends, in a step that begins at `origin`.
    fn extend(&mut self, tie: &Piece<Pitch>, origin: Tick) {
        if tie.token == Token::Tie && origin + tie.start == self.end && tie.layer.meets(self.layer)
        {
            self.end = origin + tie.end;
            self.length = (self.length + tie.end - tie.start).min(STEP);
            self.slides |= tie.marks.slide;
        }
    }

    fn release_time(&self) -> Tick {
        let early = if self.slides { 0.0 } else { 1.0 - f64::from(self.gate) };
        // Even at `gate=0` a note ends after it starts.
        self.end.saturating_sub(((early * self.length as f64) as Tick).min(self.length - 1))
    }
}

#[derive(Debug)]
pub struct Notes {
    held: Vec<Held>,
    pieces: Vec<Piece<Pitch>>,
    last_id: NoteId,
}

impl Notes {
    pub const MOST_HELD: usize = 2 * MOST_PIECES;

    pub fn new() -> Self {
        Self {
            held: Vec::with_capacity(Self::MOST_HELD),
            pieces: Vec::with_capacity(MOST_PIECES),
            last_id: 0,
        }
    }

    pub fn forget(&mut self) {
        self.held.clear();
    }

    pub fn play(
        &mut self,
        song: &Song,
        part: usize,
        [turn, next]: [Option<Turn>; 2],
        touch: impl Fn(Tick) -> Touch,
        mut emit: impl FnMut(Tick, Action),
    ) {
        self.read(song, part, turn);
        let mut done = 0;
        while let Some(&Piece { start, token, .. }) = self.pieces.get(done) {
            let alike = |piece: &&Piece<Pitch>| {
                piece.start == start && (piece.token == Token::Tie) == (token == Token::Tie)
            };
            let group = done..done + self.pieces[done..].iter().take_while(alike).count();
            done = group.end;
            if token == Token::Tie {
                for tie in &self.pieces[group] {
                    self.held.iter_mut().for_each(|held| held.extend(tie, 0));
                }
            } else {
                self.start_chord(group, &touch(start), &mut emit);
            }
        }

        // A gate can close in this step for a note whose last tie is in the next.
        if self.held.iter().any(|held| held.sounding && held.end == STEP) {
            self.read(song, part, next);
        }
        for held in self.held.iter_mut().filter(|held| held.sounding) {
            let mut whole = *held;
            if held.end == STEP {
                self.pieces.iter().for_each(|tie| whole.extend(tie, STEP));
            }
            let release = whole.release_time();
            if release < STEP || next.is_none() {
                emit(release, Action::Release(held.id));
                held.sounding = false;
            }
        }
        self.held.retain(|held| held.end == STEP);
        self.held.iter_mut().for_each(|held| held.end = 0);
    }

    /// In order of time; at one time, ties and then notes from the lowest up.
    fn read(&mut self, song: &Song, part: usize, turn: Option<Turn>) {
        self.pieces.clear();
        let Some(turn) = turn else { return };
        read_step(song, part, turn, |piece, kept| {
            if kept {
                push_within(&mut self.pieces, piece);
            }
        });
        self.pieces.sort_unstable_by_key(|piece| {
            let pitch = if let Token::Start(pitch) = piece.token { Some(key(pitch)) } else { None };
            (piece.start, pitch, piece.layer)
        });
    }

    /// Starts the notes that begin together, sliding into them lowest to lowest.
    fn start_chord(
        &mut self,
        chord: std::ops::Range<usize>,
        touch: &Touch,
        emit: &mut impl FnMut(Tick, Action),
    ) {
        let now = self.pieces[chord.start].start;
        self.held.sort_unstable_by(|a, b| {
            (a.end != now).cmp(&(b.end != now)).then(a.pitch.total_cmp(&b.pitch))
        });
        let ending = self.held.iter().take_while(|held| held.end == now).count();
        let slides = |held: &Held| held.slides && held.sounding;
        // Where the chord thins out, the notes that do not slide give up their places.
        let mut surplus = ending.saturating_sub(chord.len());
        let mut partner = 0;
        for piece in &self.pieces[chord] {
            let Token::Start(pitch) = piece.token else { continue };
            if self.held.len() == Self::MOST_HELD {
                break;
            }
            while surplus > 0 && !slides(&self.held[partner]) {
                (partner, surplus) = (partner + 1, surplus - 1);
            }
            let from =
                self.held[..ending].get_mut(partner).filter(|held| slides(held)).map(|held| {
                    held.sounding = false;
                    held.id
                });
            partner += 1;
            // The top bit is left for notes that are played by hand.
            self.last_id = (self.last_id + 1) % (1 << 31);
            let note = Note {
                id: self.last_id,
                pitch: (f32::from(key(pitch)) + touch.transpose).clamp(0.0, 127.0),
                velocity: if piece.marks.accent { ACCENT_VELOCITY } else { touch.velocity },
                hit: !matches!(pitch, Pitch::Note(_)),
                open: pitch == Pitch::OpenHit,
            };
            emit(
                now,
                Action::Start(Start { note, from, muted: touch.muted, channel: touch.channel }),
            );
            self.held.push(Held {
                id: note.id,
                pitch: note.pitch,
                layer: piece.layer,
                end: piece.end,
                length: piece.end - piece.start,
                gate: touch.gate,
                slides: piece.marks.slide,
                sounding: true,
            });
        }
    }
}

fn key(pitch: Pitch) -> u8 {
    match pitch {
        Pitch::Note(key) => key,
        Pitch::Hit | Pitch::OpenHit => HIT_PITCH,
    }
}
