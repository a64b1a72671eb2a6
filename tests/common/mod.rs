//! Running the real binary in a folder of its own.

pub mod dx7;
pub mod heap;
mod seeded;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use tempfile::TempDir;

pub use seeded::seeded;

pub const BINARY: &str = env!("CARGO_BIN_EXE_squelch");
pub const MEMORY_CAP: &str = "ulimit -v 1048576";

/// A file of the project, such as `songs/template.acid`.
pub fn project_path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

/// Whether an outside program is installed. If not, the test is skipped, except under `CI`.
pub fn have(program: &str) -> bool {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let found = std::env::split_paths(&folders).any(|folder| folder.join(program).is_file());
    is_installed(program, found)
}

/// As [`have`], for a program that is not on the path.
pub fn is_installed(program: &str, found: bool) -> bool {
    if !found {
        assert!(std::env::var_os("CI").is_none(), "{program} is not installed");
        // Not `eprintln!`, which the harness hides when a test passes.
        writeln!(std::io::stderr(), "skipped: {program} is not installed").ok();
    }
    found
}

/// A temporary folder, in which commands run.
pub struct Folder(TempDir);

impl Default for Folder {
    fn default() -> Self {
        Self(TempDir::new().unwrap())
    }
}

impl Folder {
    /// With `song.acid` in it.
    pub fn with_song(text: impl AsRef<[u8]>) -> Self {
        let folder = Self::default();
        folder.write("song.acid", text);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// Everything in it, hidden files too, in order.
    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// Any program, set to run here, clear of the user's config and settings for colour.
    pub fn program(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path()).stdin(Stdio::null());
        command.env_remove("NO_COLOR").env_remove("CLICOLOR").env_remove("CLICOLOR_FORCE");
        command.env("XDG_CONFIG_HOME", self.0.path());
        command
    }

    /// squelch, with arguments that are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.program(BINARY);
        command.args(arguments.split(' ').filter(|word| !word.is_empty()));
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// In 1 GiB of address space, on Linux, which alone enforces that.
    pub fn run_capped(&self, arguments: &str) -> Run {
        if !cfg!(target_os = "linux") {
            return self.run(arguments);
        }
        let script = format!("{MEMORY_CAP}; exec \"$0\" {arguments}");
        Run::of(self.program("sh").args(["-c", &script, BINARY]))
    }
}

#[derive(Debug)]
pub struct Run {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let Output { status, stdout, stderr } = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { status: status.code(), stdout: text(&stdout), stderr: text(&stderr) }
    }

    #[track_caller]
    pub fn succeeds(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }

    /// With status 1, and each of `words` on stderr.
    #[track_caller]
    pub fn fails(self, words: &[&str]) -> Self {
        assert_eq!(self.status, Some(1), "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "no `{word}` in:\n{}", self.stderr);
        }
        self
    }
}

/// A page that is generated from the code is as it would be. `UPDATE_DOCS=1` writes it.
#[track_caller]
pub fn assert_current(page: &str, generated: &str) {
    if std::env::var_os("UPDATE_DOCS").is_some() {
        fs::write(project_path(page), generated).unwrap();
    }
    let kept = fs::read_to_string(project_path(page)).unwrap_or_default().replace("\r\n", "\n");
    assert!(kept == generated, "{page} is stale; run `UPDATE_DOCS=1 make test`");
}
