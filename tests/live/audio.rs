//! Interleaved samples: reading them, and comparing them with what `render` writes.

use std::fs;
use std::path::Path;
use std::process::Command;

use super::process::SQUELCH;

pub fn floats(file: &Path) -> Vec<f32> {
    let bytes = fs::read(file).unwrap_or_default();
    bytes.as_chunks().0.iter().map(|bytes| f32::from_le_bytes(*bytes)).collect()
}

pub fn integers<const BYTES: usize>(file: &Path) -> Vec<f32> {
    let scale = |bytes: &[u8; BYTES]| {
        let mut word = [0; 4];
        word[4 - BYTES..].copy_from_slice(bytes);
        i32::from_le_bytes(word) as f32 / 2_f32.powi(31)
    };
    fs::read(file).unwrap_or_default().as_chunks().0.iter().map(scale).collect()
}

pub fn render(song: &str, flags: &[&str]) -> Vec<f32> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("song.acid"), song).unwrap();
    let mut render = Command::new(SQUELCH);
    render.args(["render", "song.acid", "--bits", "32"]).args(flags).current_dir(&folder);
    let output = render.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let file = hound::WavReader::open(folder.path().join("song.wav")).unwrap();
    file.into_samples().map(Result::unwrap).collect()
}

/// A card plays some silence while it waits for the song. This gives `played` as much silence at
/// its start as `rendered` has.
pub fn aligned(played: &[f32], rendered: &[f32]) -> Vec<f32> {
    let onset =
        |samples: &[f32]| samples.iter().position(|sample| *sample != 0.0).expect("silence");
    [&rendered[..onset(rendered)], &played[onset(played)..]].concat()
}

pub fn first_difference(played: &[f32], rendered: &[f32]) -> Option<usize> {
    played.iter().zip(rendered).position(|(played, rendered)| played != rendered)
}

/// Where in `rendered` the first piece of `recorded` is that matches it sample for sample. A
/// dropout spoils only the pieces that it falls in.
pub fn place_in(rendered: &[f32], recorded: &[f32]) -> Option<usize> {
    const PIECE: usize = 4096;
    let sounding =
        |piece: &&[f32]| piece.iter().filter(|sample| **sample != 0.0).count() > PIECE / 2;
    let mut pieces = recorded.chunks_exact(PIECE).filter(sounding);
    pieces.find_map(|piece| rendered.windows(PIECE).position(|window| window == piece))
}

pub fn peak(samples: &[f32]) -> f32 {
    samples.iter().fold(0.0, |peak, sample| sample.abs().max(peak))
}
