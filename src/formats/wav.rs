//! Writing stereo WAV files.

use std::io::{self, BufWriter, Seek, Write};

use hound::{SampleFormat, WavSpec};

use crate::dsp::noise::Noise;

const CHANNELS: u16 = 2;
/// The file's length is a 32-bit number, and counts the header too.
const MOST_DATA_BYTES: u64 = u32::MAX as u64 - 128;
const BUFFER_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Depth {
    Dithered16,
    #[default]
    Whole24,
    Float32,
}

impl Depth {
    pub fn bits(self) -> u16 {
        match self {
            Self::Dithered16 => 16,
            Self::Whole24 => 24,
            Self::Float32 => 32,
        }
    }

    /// The most frames that one file holds.
    pub fn most_frames(self) -> u64 {
        MOST_DATA_BYTES / u64::from(CHANNELS * self.bits() / 8)
    }
}

pub struct WavWriter<W: Write + Seek> {
    file: hound::WavWriter<BufWriter<W>>,
    depth: Depth,
    /// Seeded, so that a render repeats bit for bit.
    dither: Noise,
    frames: u64,
}

impl<W: Write + Seek> WavWriter<W> {
    pub fn new(file: W, sample_rate: u32, depth: Depth) -> io::Result<Self> {
        let sample_format =
            if depth == Depth::Float32 { SampleFormat::Float } else { SampleFormat::Int };
        let spec = WavSpec {
            channels: CHANNELS,
            sample_rate,
            bits_per_sample: depth.bits(),
            sample_format,
        };
        let file = BufWriter::with_capacity(BUFFER_BYTES, file);
        let file = hound::WavWriter::new(file, spec).map_err(io_error)?;
        Ok(Self { file, depth, dither: Noise::new(0), frames: 0 })
    }

    /// Samples beyond full scale are clipped, except as floats.
    pub fn write(&mut self, frames: &[[f32; 2]]) -> io::Result<()> {
        if self.frames + frames.len() as u64 > self.depth.most_frames() {
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, "a WAV file holds only 4 GiB"));
        }
        self.frames += frames.len() as u64;
        let mut samples = frames.as_flattened().iter().copied();
        let Self { file, dither, .. } = self;
        match self.depth {
            Depth::Dithered16 => samples.try_for_each(|sample| {
                // Triangular, two steps wide: the least that makes the error's power independent
                // of the signal.
                let noise = 0.5 * (dither.tick() + dither.tick());
                file.write_sample(quantize(sample, 16, noise) as i16)
            }),
            Depth::Whole24 => {
                samples.try_for_each(|sample| file.write_sample(quantize(sample, 24, 0.0)))
            }
            Depth::Float32 => samples.try_for_each(|sample| file.write_sample(sample)),
        }
        .map_err(io_error)
    }

    pub fn finish(self) -> io::Result<()> {
        self.file.finalize().map_err(io_error)
    }
}

/// `noise` is in steps of the result.
fn quantize(sample: f32, bits: u32, noise: f32) -> i32 {
    let scale = f64::from(1 << (bits - 1));
    let level = (f64::from(sample) * scale + f64::from(noise)).clamp(-scale, scale - 1.0);
    // Rounded by way of a positive number, as `round` is a slow call on plain x86-64.
    (level + scale + 0.5) as i32 - scale as i32
}

fn io_error(error: hound::Error) -> io::Error {
    match error {
        hound::Error::IoError(error) => error,
        other => io::Error::other(other),
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    fn read_back(samples: &[f32], depth: Depth) -> Vec<i32> {
        let mut file = Cursor::new(Vec::new());
        let mut writer = WavWriter::new(&mut file, 48_000, depth).unwrap();
        writer.write(&samples.iter().map(|sample| [*sample; 2]).collect::<Vec<_>>()).unwrap();
        writer.finish().unwrap();
        file.rewind().unwrap();
        hound::WavReader::new(file).unwrap().samples().map(Result::unwrap).collect()
    }

    #[test]
    fn whole_samples_are_rounded_and_clipped() {
        let step = 1.0 / 8_388_608.0;
        let samples = [0.5, 0.4 * step, 0.6 * step, -0.4 * step, -0.6 * step, 1.0, -1.0, 3.0, -3.0];
        let left: Vec<_> = read_back(&samples, Depth::Whole24).into_iter().step_by(2).collect();
        assert_eq!(left, [4_194_304, 0, 1, 0, -1, 8_388_607, -8_388_608, 8_388_607, -8_388_608]);
    }

    /// Triangular dither leaves an error of mean 0 and power 1/12 + 2/12, whatever the level.
    #[test]
    fn the_error_of_dither_does_not_depend_on_the_signal() {
        for level in [0.0, 0.25, 0.5, -100.75] {
            let steps = read_back(&vec![level / 32_768.0; 50_000], Depth::Dithered16);
            let errors = steps.iter().map(|step| f64::from(*step) - f64::from(level));
            let mean = errors.clone().sum::<f64>() / steps.len() as f64;
            let power = errors.map(|error| error * error).sum::<f64>() / steps.len() as f64;
            assert!(mean.abs() < 0.01 && (power - 0.25).abs() < 0.01, "{level}: {mean}, {power}");
        }
    }
}
