//! Recordings that are made here, and songs that play them.

use std::f64::consts::TAU;
use std::sync::Arc;

use squelch::asset::{Asset, Content, Recording, Samples};
use squelch::dsp::noise::Noise;
use squelch::lang::{self, Compiled};
use squelch::render::Renderer;
use squelch::sequencer::Course;

use super::rig::RATE;

/// A song in which any `file` is these samples.
pub fn compiled(text: &str, samples: impl Into<Samples>) -> Compiled {
    let samples = Arc::new(samples.into());
    lang::compile_with(
        text,
        Some(&|kind, name, _| {
            let content = Ok(Content::Audio(samples.clone()));
            Arc::new(Asset { kind, path: name.into(), stamp: None, content, warnings: Vec::new() })
        }),
    )
}

/// The left side of `track s sample file=f` and the rest of its song, at the recording's own level.
pub fn played(rest: &str, samples: impl Into<Samples>) -> Vec<f32> {
    let compiled = compiled(&format!("master limit=off\ntrack s sample file=f {rest}"), samples);
    let song = compiled.song.unwrap_or_else(|| panic!("{rest}: {:?}", compiled.diagnostics));
    let mut renderer = Renderer::new(song.into(), RATE as u32, Course::Song(0), 1, Some(0.02));
    let mut left = Vec::new();
    while let Some(block) = renderer.next_block() {
        left.extend(block.iter().map(|frame| 4.0 * frame[0]));
    }
    left
}

pub fn mono(sample_rate: u32, samples: Vec<f32>) -> Recording {
    Recording::new(sample_rate, vec![samples])
}

pub fn folder(recordings: impl IntoIterator<Item = Recording>) -> Samples {
    Samples { recordings: recordings.into_iter().map(Arc::new).collect(), folder: Some(Vec::new()) }
}

/// Hits that ring on under those that follow: `k` a kick with no click, `s` a snare, `g` its ghost,
/// `h` a hat and `o` an open one. Each is given with its time in seconds.
pub fn drums(hits: &[(char, f64)], seconds: f64, sample_rate: u32) -> Recording {
    let (rate, mut noise) = (f64::from(sample_rate), Noise::new(7));
    let mut samples = vec![0.0; (seconds * rate).round() as usize];
    for (drum, time) in hits {
        let mut last = 0.0;
        for (frame, sample) in samples[(time * rate).round() as usize..].iter_mut().enumerate() {
            let (t, white) = (frame as f64 / rate, f64::from(noise.tick()));
            let (fade, hiss) =
                (|tau: f64| (-t / tau).exp(), white - std::mem::replace(&mut last, white));
            let snare = 0.3 * white * fade(0.04) + 0.25 * (TAU * 190.0 * t).sin() * fade(0.03);
            *sample += match drum {
                'k' => 0.6 * (TAU * (48.0 * t + 2.5 * (1.0 - fade(0.02)))).sin() * fade(0.09),
                's' => snare,
                'g' => 0.25 * snare,
                'h' => 0.06 * hiss * fade(0.012),
                _ => 0.06 * hiss * fade(0.06),
            } as f32;
        }
    }
    mono(sample_rate, samples)
}
