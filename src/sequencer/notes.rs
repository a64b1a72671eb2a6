//! Note lanes: ties, gates and slides, from the tokens of a step and of the one after it.

use super::entry::LaneEntry;
use super::step::{Step, Turn};
use super::{Action, MOST_HELD, Start, push_within, timing};
use crate::instruments::{Family, HIT_PITCH, Note, NoteId};
use crate::song::{Dice, Layer, Piece, Pitch, STEP, Song, Tick, Token, Tuning, limits};

/// Room for the densest step, and for a long note carried in on each layer.
const MOST_PIECES: usize = 2 * limits::EVENTS_PER_STEP as usize;

/// Keeps the draws of `humanize` apart from those of the lane.
const HUMANIZE_STREAM: u64 = u64::MAX;

/// Calls `found` with each token of a track's step, placed within that step. The later steps of a
/// long note come as ties. A note that has been through a transform comes with its whole length,
/// and so may end after the step.
pub fn read_step(
    song: &Song,
    part: usize,
    turn: Turn,
    entry: &LaneEntry,
    mut found: impl FnMut(Piece<Pitch>),
) {
    let Some(lane) = &song.patterns[turn.pattern].parts[part].notes else { return };
    let reading = song.reading(turn.pattern, part, lane.id, turn.fill);
    lane.read_step(&reading, entry.count(song, turn, lane.restarts), &mut |piece, origin| {
        let token = if piece.begins_from(origin) { piece.token } else { Token::Tie };
        let end = match piece.whole {
            Some([_, end]) => end as Tick - origin,
            None => (piece.end - origin).min(STEP),
        };
        found(Piece { token, start: piece.start.saturating_sub(origin), end, ..piece });
    });
}

/// The track's settings at the moment when a note starts.
pub struct Touch {
    pub transpose: f32,
    pub octave: i8,
    pub velocity: u8,
    pub gate: f32,
    pub nudge_ms: f32,
    pub humanize: f32,
    pub muted: bool,
    pub channel: Option<u8>,
    pub program: Option<u8>,
    pub key: Option<u8>,
}

/// A note that has not reached its written end, though its gate may have closed.
#[derive(Clone, Copy, Debug)]
struct Held {
    id: NoteId,
    pitch: f32,
    layer: Layer,
    /// From the start of the present step. `start` is `None` if it was in an earlier one.
    start: Option<Tick>,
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

    /// Ends it at `now`, if it would go on past that.
    fn cut(&mut self, now: Tick) {
        self.end = self.end.min(now);
        self.length = self.length.min(self.start.map_or(STEP, |start| (self.end - start).max(1)));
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
    entry: LaneEntry,
    /// Whether the next step may not be the one that the held notes were written to go on into.
    is_interrupted: bool,
}

impl Notes {
    pub fn new() -> Self {
        Self {
            held: Vec::with_capacity(MOST_HELD),
            pieces: Vec::with_capacity(MOST_PIECES),
            last_id: 0,
            entry: LaneEntry::default(),
            is_interrupted: false,
        }
    }

    pub fn forget(&mut self) {
        self.held.clear();
        self.entry = LaneEntry::default();
    }

    /// Calls `emit` with each start and end of a note, its offset in the step as written, and the
    /// seconds by which a start is to be delayed.
    pub fn play(
        &mut self,
        song: &Song,
        part: usize,
        step: &Step,
        touch: impl Fn(Tick) -> Touch,
        mut emit: impl FnMut(Tick, Action, f64),
    ) {
        let Step { turn, next, .. } = *step;
        let lane = song.patterns[turn.pattern].parts[part].notes.as_ref();
        self.entry.follow(song, step, lane.and_then(|lane| lane.restarts));
        // After a reload, a transformed note goes on only if the new lane has one there too.
        if step.follows_reload {
            self.held.iter_mut().for_each(|held| held.cut(0));
        }
        self.read(song, part, Some(turn), self.is_interrupted || step.follows_reload);
        let tuning = song.tuning(turn.pattern, part);
        let is_mono = song.track(part).is_some_and(|track| track.instrument.family == Family::Mono);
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
                let mut chord = group;
                if is_mono {
                    self.held.iter_mut().for_each(|held| held.cut(start));
                    chord.end = chord.start + 1;
                }
                let dice = || {
                    let lane = song.channels[part].id();
                    Dice::new(song.seed, song.patterns[turn.pattern].name.id, lane)
                        .with(HUMANIZE_STREAM)
                        .with(turn.count)
                };
                self.start_chord(chord, &touch(start), tuning, dice, &mut emit);
            }
        }

        // Nor does such a note outlast its pattern.
        self.is_interrupted = next.is_none_or(|next| {
            (next.pattern, next.count, next.entered) != (turn.pattern, turn.count + 1, turn.entered)
        });
        if self.is_interrupted {
            self.held.iter_mut().for_each(|held| held.cut(STEP));
        }
        // A gate can close in this step for a note whose last tie is in the next.
        if self.held.iter().any(|held| held.sounding && held.end == STEP) {
            self.read(song, part, next, self.is_interrupted);
        }
        for held in self.held.iter_mut().filter(|held| held.sounding) {
            let mut whole = *held;
            if held.end == STEP {
                self.pieces.iter().for_each(|tie| whole.extend(tie, STEP));
            }
            let release = whole.release_time();
            if release < STEP || next.is_none() {
                emit(release, Action::Release(held.id), 0.0);
                held.sounding = false;
            }
        }
        self.held.retain(|held| held.end >= STEP);
        self.held.iter_mut().for_each(|held| (held.start, held.end) = (None, held.end - STEP));
    }

    /// In order of time; at one time, ties and then notes from the lowest up. A transformed note has
    /// its whole length from its start, so its later steps count as ties only if it `resumes`.
    fn read(&mut self, song: &Song, part: usize, turn: Option<Turn>, resumes: bool) {
        self.pieces.clear();
        let Some(turn) = turn else { return };
        read_step(song, part, turn, &self.entry, |piece| {
            let is_remainder = piece.token == Token::Tie && piece.whole.is_some();
            if !piece.dropped && (!is_remainder || resumes && piece.start == 0) {
                push_within(&mut self.pieces, piece);
            }
        });
        let tuning = song.tuning(turn.pattern, part);
        self.pieces.sort_unstable_by_key(|piece| {
            let pitch =
                if let Token::Start(own) = piece.token { Some(key(own, tuning)) } else { None };
            (piece.start, pitch, piece.layer)
        });
    }

    /// Starts the notes that begin together, sliding into them lowest to lowest.
    fn start_chord(
        &mut self,
        chord: std::ops::Range<usize>,
        touch: &Touch,
        tuning: Tuning,
        dice: impl Fn() -> Dice,
        emit: &mut impl FnMut(Tick, Action, f64),
    ) {
        let (now, tuning) =
            (self.pieces[chord.start].start, Tuning { octave: touch.octave, ..tuning });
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
            if self.held.len() == MOST_HELD {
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
            let mut note = Note {
                id: self.last_id,
                ..note(piece, pitch, tuning, touch.transpose, touch.velocity)
            };
            let mut delay = f64::from(touch.nudge_ms) / 1000.0;
            if touch.humanize > 0.0 {
                let dice = dice().with(now).with(note.pitch.to_bits().into());
                let (seconds, velocity) = timing::scatter(dice, touch.humanize, note.velocity);
                (delay, note.velocity) = (delay + seconds, velocity);
            }
            let Touch { muted, channel, program, key, .. } = *touch;
            emit(now, Action::Start(Start { note, from, muted, channel, program, key }), delay);
            self.held.push(Held {
                id: note.id,
                pitch: note.pitch,
                layer: piece.layer,
                start: Some(now),
                end: piece.end,
                length: (piece.end - piece.start).min(STEP),
                gate: touch.gate,
                slides: piece.marks.slide,
                sounding: true,
            });
        }
    }
}

/// The note that a piece with this pitch sounds, on a track with this `transpose` and `vel`.
pub fn note(piece: &Piece<Pitch>, pitch: Pitch, tuning: Tuning, transpose: f32, plain: u8) -> Note {
    Note {
        id: 0,
        pitch: (f32::from(key(pitch, tuning)) + transpose).clamp(0.0, 127.0),
        velocity: piece.velocity(plain),
        hit: pitch.is_hit(),
        open: pitch == Pitch::OpenHit,
        index: pitch.index(),
    }
}

/// A sampler takes a hit at [`HIT_PITCH`] to mean its own root.
fn key(pitch: Pitch, tuning: Tuning) -> u8 {
    Tuning { hit: HIT_PITCH, ..tuning }.key(pitch)
}
