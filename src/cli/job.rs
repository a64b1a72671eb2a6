//! What the commands that write files share: the output's name, a progress bar, and a clean Ctrl-C.

use std::fmt::Display;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::bail;
use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::signal;

use super::console;
use crate::atomic_file::{self, Cause, FileError};
use crate::formats::{Progress, WriteError};
use crate::load;
use crate::song::Song;
use crate::text::shown;

/// Writing one kind of file under the name of another would mislead, or overwrite a song.
const EXTENSIONS: [&str; 10] =
    ["acid", "wav", "mid", "flac", "aif", "aiff", "mp3", "ogg", "opus", "m4a"];
const BAR_STEPS: u64 = 1000;

pub struct Job {
    path: PathBuf,
    /// A device or a pipe, which has no half-written file to clear away.
    is_stream: bool,
    /// Whether other files are written with it.
    pub has_companions: bool,
}

impl Job {
    pub fn new(
        source: &Path,
        song: &Song,
        output: Option<&Path>,
        extension: &str,
    ) -> anyhow::Result<Self> {
        Self::one_of(source, song, output, &[extension])
    }

    /// A job that can write several kinds of file: the first, unless `output` says otherwise.
    pub fn one_of(
        source: &Path,
        song: &Song,
        output: Option<&Path>,
        kinds: &[&str],
    ) -> anyhow::Result<Self> {
        let path = output.map_or_else(|| source.with_extension(kinds[0]), target);
        if path == *atomic_file::STDOUT && io::stdout().is_terminal() {
            bail!("standard output is a terminal; send it to a file or a program");
        }
        load::refuse_sources(&path, Some(source), song)?;
        let given = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        if !kinds.contains(&given.as_str()) && EXTENSIONS.contains(&given.as_str()) {
            let kinds = kinds.join(" or .");
            bail!("cannot write {}: this command writes .{kinds}, not .{given}", shown(&path));
        }
        Ok(Self { is_stream: atomic_file::is_stream(&path), has_companions: false, path })
    }

    /// On a signal, the work is called off and clears up, and then the signal ends the process.
    pub fn run<T>(
        &self,
        work: impl FnOnce(&Path, Progress) -> Result<T, WriteError>,
    ) -> anyhow::Result<T> {
        let caught = Arc::new(AtomicUsize::new(0));
        if !self.is_stream || self.has_companions {
            catch_signals(&caught)?;
        }
        // The bar draws itself only on a terminal.
        let bar = ProgressBar::new(BAR_STEPS).with_message(shown(&self.path)).with_style(
            ProgressStyle::with_template("{msg} {bar:32.green/dim} {percent:>3}%  {eta} left")?
                .progress_chars("━╸─"),
        );
        let outcome = work(&self.path, &mut |done| {
            bar.set_position((done * BAR_STEPS as f64) as u64);
            match caught.load(Ordering::Relaxed) {
                0 => ControlFlow::Continue(()),
                _ => ControlFlow::Break(()),
            }
        });
        bar.finish_and_clear();
        if let number @ 1.. = caught.load(Ordering::Relaxed) {
            signal_hook::low_level::emulate_default_handler(number as i32)?;
        }
        Ok(outcome?)
    }

    /// Says nothing where the words could end up in the stream itself.
    pub fn sum_up(&self, facts: impl Display) -> anyhow::Result<()> {
        if self.is_stream {
            return Ok(());
        }
        console::say(format_args!("Wrote {}: {facts}", shown(&self.path)))
    }
}

/// The file that an argument names, where `-` is standard output.
pub fn target(argument: &Path) -> PathBuf {
    if argument == "-" { atomic_file::STDOUT.into() } else { argument.into() }
}

/// Writes a song's text, over an old file only if `force` says so.
pub fn write_song(path: &Path, text: &str, force: bool) -> anyhow::Result<()> {
    let write = if force { atomic_file::write } else { atomic_file::write_new };
    match write(path, text.as_bytes()) {
        Err(FileError { cause: Cause::Exists, .. }) => {
            bail!("{} already exists; add --force to replace it", shown(path))
        }
        result => Ok(result?),
    }
}

fn catch_signals(caught: &Arc<AtomicUsize>) -> io::Result<()> {
    let catch = |number: i32| {
        signal_hook::flag::register_usize(number, Arc::clone(caught), number as usize).map(drop)
    };
    catch(signal::SIGINT)?;
    catch(signal::SIGTERM)?;
    #[cfg(unix)]
    if !is_under_nohup() {
        catch(signal::SIGHUP)?;
    }
    Ok(())
}

/// Leaves SIGHUP ignored, until it is caught.
#[cfg(unix)]
pub fn is_under_nohup() -> bool {
    // SAFETY: ignoring a signal runs no code of ours.
    unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) == libc::SIG_IGN }
}
