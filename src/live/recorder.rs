//! Writes what is played to a WAV file that is whole at every moment.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender};
use std::time::Duration;

use super::Notice;
use super::worker::Worker;
use crate::atomic_file::{self, FileError};
use crate::engine::{Frame, RecordReader};
use crate::file_name::unused_name;
use crate::formats::clock_time;
use crate::formats::wav::{Depth, WavWriter};
use crate::text::shown;

const DEPTH: Depth = Depth::Whole24;
/// A crash loses no more than this.
const PERIOD: Duration = Duration::from_millis(100);
/// In place of the seconds recorded.
const OVER: u64 = u64::MAX;

/// Dropping it waits until the file is finished.
pub struct Recorder {
    worker: Worker<RecordReader>,
    seconds: Arc<AtomicU64>,
}

impl Recorder {
    pub fn start(output: RecordingFile, reader: RecordReader, post: Sender<Notice>) -> Self {
        let seconds = Arc::new(AtomicU64::new(0));
        let writer = Writer::new(output, post, seconds.clone());
        Self { worker: Worker::spawn(move |readers| writer.run(reader, &readers)), seconds }
    }

    /// Goes on with the output of an engine at another sample rate.
    pub fn follow(&self, reader: RecordReader) {
        self.worker.send(reader);
    }

    pub fn stop(&mut self) {
        self.worker.dismiss();
    }

    /// The whole seconds so far, while it records.
    pub fn seconds(&self) -> Option<u64> {
        Some(self.seconds.load(Ordering::Relaxed)).filter(|seconds| *seconds != OVER)
    }
}

/// One file of a recording.
pub struct RecordingFile {
    path: PathBuf,
    file: Arc<File>,
    wav: WavWriter<Arc<File>>,
    sample_rate: u32,
    /// What the header on the disk tells of.
    frames: u64,
    bytes: u64,
}

impl RecordingFile {
    pub fn create(path: &Path, sample_rate: u32, replace: bool) -> Result<Self, FileError> {
        if atomic_file::is_stream(path) {
            return Err(FileError::new(path, io::Error::other("a recording needs a plain file")));
        }
        if replace { atomic_file::write(path, &[]) } else { atomic_file::write_new(path, &[]) }?;
        let file = File::options().write(true).open(path);
        let file = Arc::new(file.map_err(|error| FileError::new(path, error))?);
        let wav = WavWriter::new(file.clone(), sample_rate, DEPTH);
        let mut output = Self { path: path.into(), file, wav, sample_rate, frames: 0, bytes: 0 };
        output.append(&[]).map(|()| output)
    }

    /// The header follows the sound, so a failure leaves it true of what came before.
    fn append(&mut self, frames: &[Frame]) -> Result<(), FileError> {
        let written = self.wav.write(frames).and_then(|()| self.wav.flush());
        match written.and_then(|()| self.file.metadata()) {
            Ok(file) => (self.frames, self.bytes) = (self.frames + frames.len() as u64, file.len()),
            Err(error) => {
                self.file.set_len(self.bytes).ok();
                return Err(FileError::new(&self.path, error));
            }
        }
        Ok(())
    }

    fn seconds(&self) -> f64 {
        self.frames as f64 / f64::from(self.sample_rate)
    }
}

struct Writer {
    /// Later files are named after it.
    first: PathBuf,
    output: RecordingFile,
    most_frames: u64,
    earlier_seconds: f64,
    post: Sender<Notice>,
    seconds: Arc<AtomicU64>,
}

impl Writer {
    fn new(output: RecordingFile, post: Sender<Notice>, seconds: Arc<AtomicU64>) -> Self {
        let (first, most_frames) = (output.path.clone(), DEPTH.most_frames());
        Self { first, output, most_frames, earlier_seconds: 0.0, post, seconds }
    }

    fn run(mut self, reader: RecordReader, readers: &Receiver<RecordReader>) {
        let outcome = self.record(reader, readers);
        self.seconds.store(OVER, Ordering::Relaxed);
        let (name, length) = (shown(&self.output.path), clock_time(self.output.seconds()));
        self.tell(match outcome {
            Ok(()) => Notice::News(format!("recorded {name}: {length}")),
            Err(error) => Notice::Trouble(format!("the recording stopped at {length}: {error}")),
        });
        atomic_file::sync(&self.output.file).ok();
    }

    fn record(
        &mut self,
        mut reader: RecordReader,
        readers: &Receiver<RecordReader>,
    ) -> Result<(), FileError> {
        loop {
            if reader.sample_rate != self.output.sample_rate {
                self.roll(reader.sample_rate, "the sample rate changed")?;
            }
            let order = readers.recv_timeout(PERIOD);
            self.write(&reader.take())?;
            if let lost @ 1.. = reader.take_lost() {
                let gap = clock_time(lost as f64 / f64::from(reader.sample_rate));
                self.tell(Notice::Trouble(format!("the disk is slow: the recording misses {gap}")));
            }
            match order {
                Ok(next) => reader = next,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(()),
            }
        }
    }

    fn write(&mut self, mut frames: &[Frame]) -> Result<(), FileError> {
        while !frames.is_empty() {
            if self.output.frames == self.most_frames {
                self.roll(self.output.sample_rate, "a WAV file holds only 4 GiB")?;
            }
            let room = (self.most_frames - self.output.frames).min(frames.len() as u64);
            let (now, later) = frames.split_at(room as usize);
            self.output.append(now)?;
            frames = later;
        }
        self.seconds
            .store((self.earlier_seconds + self.output.seconds()) as u64, Ordering::Relaxed);
        Ok(())
    }

    fn roll(&mut self, sample_rate: u32, why: &str) -> Result<(), FileError> {
        let next = RecordingFile::create(&unused_name(&self.first), sample_rate, false)?;
        self.earlier_seconds += std::mem::replace(&mut self.output, next).seconds();
        let name = shown(&self.output.path);
        self.tell(Notice::News(format!("{why}, so the recording goes on in {name}")));
        Ok(())
    }

    fn tell(&self, notice: Notice) {
        self.post.send(notice).ok();
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;
    use crate::engine::record_ring;

    /// Records runs of frames that count upwards. Gives each file's rate and counts.
    fn record(most_frames: u64, runs: &[(u32, i32)]) -> (Vec<(u32, Vec<i32>)>, String) {
        let folder = tempfile::tempdir().unwrap();
        std::fs::write(folder.path().join("take-2.wav"), "someone's").unwrap();
        let ((post, notices), (send, later)) = (mpsc::channel(), mpsc::channel());
        for (rate, frames) in runs {
            let (mut ring, reader) = record_ring::new(*rate);
            (0..*frames).for_each(|count| ring.write(&[[count as f32 / 8_388_608.0; 2]]));
            send.send(reader).unwrap();
        }
        drop(send);
        let output =
            RecordingFile::create(&folder.path().join("take.wav"), runs[0].0, false).unwrap();
        let writer = Writer { most_frames, ..Writer::new(output, post, Arc::default()) };
        writer.run(later.recv().unwrap(), &later);

        assert_eq!(std::fs::read(folder.path().join("take-2.wav")).unwrap(), b"someone's");
        let files = ["take.wav", "take-3.wav", "take-4.wav"].into_iter().map_while(|name| {
            let file = hound::WavReader::open(folder.path().join(name)).ok()?;
            let rate = file.spec().sample_rate;
            Some((rate, file.into_samples().step_by(2).map(Result::unwrap).collect()))
        });
        (files.collect(), notices.iter().map(|notice| notice.to_string()).collect())
    }

    #[test]
    fn a_full_file_goes_on_in_the_next_without_a_gap() {
        let (files, said) = record(3, &[(8000, 7)]);
        assert_eq!(files, [(8000, vec![0, 1, 2]), (8000, vec![3, 4, 5]), (8000, vec![6])]);
        assert!(said.contains("4 GiB") && said.contains("take-4.wav"), "{said}");
    }

    #[test]
    fn a_new_sample_rate_gets_a_file_of_its_own() {
        let (files, said) = record(100, &[(48_000, 3), (44_100, 2)]);
        assert_eq!(files, [(48_000, vec![0, 1, 2]), (44_100, vec![0, 1])]);
        assert!(said.contains("the sample rate changed"), "{said}");
    }

    #[test]
    fn what_a_slow_disk_loses_is_reported() {
        let (files, said) = record(u64::MAX, &[(100, 1250)]);
        assert_eq!(files, [(100, Vec::from_iter(0..1000))]);
        assert!(said.contains("misses 2.5 s"), "{said}");
    }
}
