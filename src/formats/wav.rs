//! Writing stereo WAV files.
//!
//! The header is the plain one. hound writes only `WAVE_FORMAT_EXTENSIBLE` above 16 bits, which
//! older readers, such as Python 3.11's, refuse.

use std::io::{self, Seek, SeekFrom, Write};

pub use super::pcm::Depth;
use super::pcm::Quantizer;

const CHANNELS: u16 = 2;
/// The file's length is a 32-bit number, and counts the header too.
const MOST_DATA_BYTES: u64 = u32::MAX as u64 - 128;
const BUFFER_BYTES: usize = 1 << 18;
const FORMAT_PCM: u16 = 1;
const FORMAT_FLOAT: u16 = 3;

impl Depth {
    fn frame_bytes(self) -> u16 {
        CHANNELS * self.bits() / 8
    }

    /// The most frames that one file holds.
    pub fn most_frames(self) -> u64 {
        MOST_DATA_BYTES / u64::from(self.frame_bytes())
    }
}

pub struct WavWriter<W> {
    file: W,
    sample_rate: u32,
    depth: Depth,
    quantizer: Quantizer,
    frames: u32,
    unwritten: Vec<u8>,
}

impl<W: Write + Seek> WavWriter<W> {
    /// `file` must be empty.
    pub fn new(file: W, sample_rate: u32, depth: Depth) -> Self {
        let quantizer = Quantizer::new(depth, 0);
        let mut writer =
            Self { file, sample_rate, depth, quantizer, frames: 0, unwritten: Vec::new() };
        writer.unwritten = writer.header();
        writer
    }

    /// Files that will be mixed need a seed each, or their dither adds up as one loud noise.
    pub fn with_seed(self, seed: u64) -> Self {
        Self { quantizer: Quantizer::new(self.depth, seed), ..self }
    }

    /// Samples beyond full scale are clipped, except as floats.
    pub fn write(&mut self, frames: &[[f32; 2]]) -> io::Result<()> {
        if u64::from(self.frames) + frames.len() as u64 > self.depth.most_frames() {
            return Err(io::Error::new(io::ErrorKind::FileTooLarge, "a WAV file holds only 4 GiB"));
        }
        self.frames += frames.len() as u32;
        let bytes = &mut self.unwritten;
        let whole = |sample| self.quantizer.round(sample) as u32;
        match self.depth {
            Depth::Dithered16 => append::<2>(bytes, frames, whole),
            Depth::Whole24 => append::<3>(bytes, frames, whole),
            Depth::Float32 => {
                bytes.extend(frames.as_flattened().iter().flat_map(|sample| sample.to_le_bytes()))
            }
        }
        if bytes.len() >= BUFFER_BYTES {
            self.file.write_all(bytes)?;
            bytes.clear();
        }
        Ok(())
    }

    /// Makes the file complete, with all that has been written so far.
    pub fn flush(&mut self) -> io::Result<()> {
        self.file.write_all(&self.unwritten)?;
        self.unwritten.clear();
        self.file.rewind()?;
        self.file.write_all(&self.header())?;
        self.file.seek(SeekFrom::End(0))?;
        self.file.flush()
    }

    fn header(&self) -> Vec<u8> {
        let chunk =
            |name: &[u8], length: u32, body: &[u8]| [name, &length.to_le_bytes(), body].concat();
        let (is_float, frame_bytes) = (self.depth == Depth::Float32, self.depth.frame_bytes());
        let mut format = Vec::new();
        format.extend(if is_float { FORMAT_FLOAT } else { FORMAT_PCM }.to_le_bytes());
        format.extend(CHANNELS.to_le_bytes());
        format.extend(self.sample_rate.to_le_bytes());
        format.extend((self.sample_rate * u32::from(frame_bytes)).to_le_bytes());
        format.extend(frame_bytes.to_le_bytes());
        format.extend(self.depth.bits().to_le_bytes());
        // Anything but PCM must give the size of its extension, here none, and count its frames.
        let mut fact = Vec::new();
        if is_float {
            format.extend([0, 0]);
            fact = chunk(b"fact", 4, &self.frames.to_le_bytes());
        }
        let data_bytes = self.frames * u32::from(frame_bytes);
        let format = chunk(b"fmt ", format.len() as u32, &format);
        let body = [b"WAVE".into(), format, fact, chunk(b"data", data_bytes, &[])].concat();
        chunk(b"RIFF", body.len() as u32 + data_bytes, &body)
    }
}

/// Appends the lowest `WIDTH` bytes of each sample's code.
fn append<const WIDTH: usize>(
    bytes: &mut Vec<u8>,
    frames: &[[f32; 2]],
    mut code: impl FnMut(f32) -> u32,
) {
    let (start, samples) = (bytes.len(), frames.as_flattened());
    bytes.resize(start + WIDTH * samples.len(), 0);
    for (bytes, &sample) in bytes[start..].as_chunks_mut::<WIDTH>().0.iter_mut().zip(samples) {
        bytes.copy_from_slice(&code(sample).to_le_bytes()[..WIDTH]);
    }
}

#[cfg(test)]
mod tests {
    use std::io::Cursor;

    use super::*;

    fn read_back(samples: &[f32], depth: Depth) -> Vec<i32> {
        let mut file = Cursor::new(Vec::new());
        let mut writer = WavWriter::new(&mut file, 48_000, depth);
        writer.write(&samples.iter().map(|sample| [*sample; 2]).collect::<Vec<_>>()).unwrap();
        writer.flush().unwrap();
        file.rewind().unwrap();
        hound::WavReader::new(file).unwrap().samples().map(Result::unwrap).collect()
    }

    #[test]
    fn a_24_bit_file_has_the_plain_header() {
        let mut file = Cursor::new(Vec::new());
        let mut writer = WavWriter::new(&mut file, 48_000, Depth::Whole24);
        for _ in 0..2 {
            writer.write(&[[0.5, -0.5]]).unwrap();
            writer.flush().unwrap();
        }
        let expected =
            b"RIFF\x30\0\0\0WAVEfmt \x10\0\0\0\x01\0\x02\0\x80\xBB\0\0\0\x65\x04\0\x06\0\x18\0\
                         data\x0C\0\0\0\0\0\x40\0\0\xC0\0\0\x40\0\0\xC0";
        assert_eq!(file.into_inner(), expected);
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
