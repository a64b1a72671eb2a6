//! `--loudness` and `--wrap`: the mix is kept as it reaches the limiter, and limited afterwards, so
//! that the ceiling holds whatever gain it is given and whatever is folded into it.

use std::sync::Arc;

use super::audio_file::AudioFile;
use super::spool::{CHUNK, Spool};
use super::{Options, Renderer};
use crate::dsp::BLOCK;
use crate::dsp::limiter::Limiter;
use crate::dsp::loudness::LoudnessMeter;
use crate::dsp::units::db_to_gain;
use crate::engine::Frame;
use crate::formats::WriteError;
use crate::song::mixer::master::{Knob, PARAMS};
use crate::song::{Id, Moment, Song, Target, Value};

/// A loop's end is played for this long before its start, for the limiter to meet the seam as it
/// would on a second time round.
const RUN_UP_SECONDS: u64 = 3;
/// Of the progress that is shown.
const RENDERING_SHARE: f64 = 0.9;
const NEAR_ENOUGH_LU: f64 = 0.03;
const MOST_TRIES: usize = 12;
/// Past this much gain over what the loudness would need with no limiter, more only distorts.
const MOST_PUSH_DB: f64 = 30.0;

pub type Sink<'a> = &'a mut dyn FnMut(&[Frame]) -> Result<(), WriteError>;

/// The gain into the limiter, and the most that the limiter took off again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Push {
    pub gain_db: f64,
    pub limiting_db: f32,
}

const LIMITER_KNOBS: [Knob; 2] = [Knob::Limit, Knob::Ceiling];

/// Whether a lane or a modulator moves the limiter's settings.
pub fn is_limiter_moved(song: &Song) -> bool {
    let master = song.master_index();
    LIMITER_KNOBS.into_iter().any(|knob| {
        matches!(song.strip(master).mixer.value(knob), Value::Modulator(_))
            || song.lanes(master).any(|lanes| lanes.control(Target::mixer(knob)).is_some())
    })
}

pub fn without_limiter(song: &Song) -> Arc<Song> {
    let (mut song, master) = (song.clone(), song.master_index());
    song.channels[master].strip_mut().mixer.values[Knob::Limit as usize] = Value::fixed(0.0);
    let in_patterns = song.patterns.iter_mut().map(|pattern| &mut pattern.parts[master]);
    for lanes in in_patterns.chain([&mut song.automation[master]]) {
        Arc::make_mut(lanes).controls.retain(|(own, _)| *own != Target::mixer(Knob::Limit));
    }
    Arc::new(song)
}

fn ceiling(song: &Song) -> Option<f32> {
    let mixer = &song.channel(Id::MASTER)?.strip().mixer;
    let [limit, ceiling] = LIMITER_KNOBS
        .map(|knob| mixer.value(knob).at(&PARAMS[knob as usize], song.tempo, Moment::default()));
    (limit != 0.0).then(|| db_to_gain(ceiling))
}

/// Takes all that a renderer of [`without_limiter`] has, and writes the mix and the stems.
pub fn render(
    song: &Song,
    Options { sample_rate, loudness, wrap, .. }: Options,
    renderer: &mut Renderer,
    write_mix: Sink,
    stems: &mut [AudioFile],
    go_on: &mut dyn FnMut(f64) -> Result<(), WriteError>,
) -> Result<Option<Push>, WriteError> {
    let mut mix = Spool::new()?;
    let mut kept_stems = stems.iter().map(|_| Spool::new()).collect::<Result<Vec<_>, _>>()?;
    while let Some(block) = renderer.next_block() {
        mix.append(block)?;
        kept_stems
            .iter_mut()
            .zip(renderer.stems())
            .try_for_each(|(stem, block)| stem.append(block))?;
        go_on(RENDERING_SHARE * renderer.progress())?;
    }
    if let Some(length) = renderer.song_frames().filter(|_| wrap) {
        kept_stems.iter_mut().chain([&mut mix]).try_for_each(|spool| spool.fold(length.max(1)))?;
    }
    for (file, spool) in stems.iter_mut().zip(&mut kept_stems) {
        for at in (0..spool.frames()).step_by(CHUNK) {
            file.write(&spool.read(at, u64::MAX)?)?;
            go_on(RENDERING_SHARE)?;
        }
    }
    let is_loop = wrap && mix.frames() > 0;
    let mut mastering = Mastering { mix, sample_rate, ceiling: ceiling(song), is_loop };
    let go_on = &mut || go_on(RENDERING_SHARE);
    let gain_db = loudness.map(|lufs| mastering.gain_for(lufs, go_on)).transpose()?;
    let limiting_db = mastering
        .play(gain_db.unwrap_or(0.0), &mut |frames| write_mix(frames).and_then(|()| go_on()))?;
    Ok(gain_db.map(|gain_db| Push { gain_db, limiting_db }))
}

struct Mastering {
    mix: Spool,
    sample_rate: u32,
    /// With full scale at 1. `None` if the limiter is off.
    ceiling: Option<f32>,
    is_loop: bool,
}

impl Mastering {
    /// Gives `sink` the mix with this gain, limited. Returns the most limiting, in decibels.
    fn play(&mut self, gain_db: f64, sink: Sink) -> Result<f32, WriteError> {
        let (length, gain) = (self.mix.frames() as i64, db_to_gain(gain_db as f32));
        let mut limiter = Limiter::new(self.sample_rate as f32);
        let latency = limiter.latency() as i64;
        let run_up =
            if self.is_loop { (RUN_UP_SECONDS * u64::from(self.sample_rate)) as i64 } else { 0 };
        let mut at = -run_up;
        while at < length + latency {
            let most = (length + latency - at) as u64;
            let mut frames = match self.is_loop || at < length {
                true => self.mix.read(at.rem_euclid(length) as u64, most)?,
                false => vec![[0.0; 2]; CHUNK.min(most as usize)],
            };
            frames.as_flattened_mut().iter_mut().for_each(|sample| *sample *= gain);
            frames.chunks_mut(BLOCK).for_each(|block| limiter.process(self.ceiling, block));
            let early = (latency - at).clamp(0, frames.len() as i64) as usize;
            sink(&frames[early..])?;
            at += frames.len() as i64;
        }
        Ok(limiter.take_reduction_db())
    }

    /// The gain into the limiter that gives this many LUFS. `go_on` can cancel the search.
    fn gain_for(
        &mut self,
        lufs: f64,
        go_on: &mut dyn FnMut() -> Result<(), WriteError>,
    ) -> Result<f64, WriteError> {
        let mut loudness_with = |gain_db| {
            let mut meter = LoudnessMeter::new(self.sample_rate);
            self.play(gain_db, &mut |frames| {
                meter.add(frames);
                go_on()
            })?;
            meter.integrated().ok_or(WriteError::NoLoudness)
        };
        let (mut gain, mut found) = (0.0, loudness_with(0.0)?);
        let most = (lufs - found).max(0.0) + MOST_PUSH_DB;
        // The secant method. Limiting only ever makes the loudness rise more slowly than the gain.
        let mut slope = 1.0;
        for _ in 0..MOST_TRIES {
            let next = (gain + (lufs - found) / slope).min(most);
            if (lufs - found).abs() < NEAR_ENOUGH_LU || next == gain {
                break;
            }
            let loudness = loudness_with(next)?;
            slope = ((loudness - found) / (next - gain)).clamp(0.01, 1.0);
            (gain, found) = (next, loudness);
        }
        match (lufs - found).abs() < 0.1 {
            true => Ok(gain),
            false => Err(WriteError::TooLoud { wanted: lufs, most: found }),
        }
    }
}
