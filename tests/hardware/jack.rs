//! A private JACK server with no sound card, and programs that talk to it.

use std::fs::{self, File};
use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::common::{Folder, Run, have};
use crate::live::process::{Process, wait_until};

/// The name of the server to use, for every program.
pub const SERVER: &str = "JACK_DEFAULT_SERVER";

/// JACK's tools clear up after themselves only if they are asked to end.
pub struct Program(Process);

impl Drop for Program {
    fn drop(&mut self) {
        self.0.signal(libc::SIGINT);
        // A second panic would abort every test, and leave the server running.
        let began = Instant::now();
        while !self.0.has_ended() && began.elapsed() < Duration::from_secs(10) {
            std::thread::sleep(Duration::from_millis(25));
        }
    }
}

/// All of a user's JACK servers and clients share one database, which a server deletes as it ends.
pub fn turn() -> MutexGuard<'static, ()> {
    static TURN: Mutex<()> = Mutex::new(());
    TURN.lock().unwrap_or_else(PoisonError::into_inner)
}

pub struct Jack {
    pub name: String,
    pub server: Option<Program>,
    folder: Folder,
    _turn: MutexGuard<'static, ()>,
}

impl Jack {
    pub fn start() -> Option<Self> {
        if !cfg!(feature = "jack") {
            assert!(std::env::var_os("CI").is_none(), "built without `--features jack`");
            writeln!(std::io::stderr(), "skipped: built without `--features jack`").ok();
            return None;
        }
        let tools = ["jackd", "jack_lsp", "jack_connect", "jack_midi_dump", "jack_midiseq"];
        tools.into_iter().all(have).then_some(())?;
        let _turn = turn();
        let name = format!("squelch-test-{}", std::process::id());
        let mut jack = Self { name, server: None, folder: Folder::default(), _turn };
        jack.start_server();
        Some(jack)
    }

    pub fn start_server(&mut self) {
        // Synchronous, and patient, so that a busy machine loses no message.
        let flags = format!("-n {} -r -S -t 10000 -d dummy -p 256", self.name);
        self.server = Some(self.spawn("jackd", &flags, "system:playback_1"));
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = self.folder.program(program);
        command.env(SERVER, &self.name).env("JACK_NO_START_SERVER", "1");
        command.env("JACK_NO_AUDIO_RESERVATION", "1");
        command
    }

    pub fn wait_for_port(&self, port: &str) {
        let ports = || Run::of(&mut self.command("jack_lsp")).stdout;
        wait_until(&format!("there is a port {port}"), || ports().contains(port));
    }

    pub fn spawn(&self, program: &str, arguments: &str, port: &str) -> Program {
        let program = self.launch(program, arguments);
        self.wait_for_port(port);
        program
    }

    /// Without looking for its port, since each look is one more client that joins and leaves.
    pub fn launch(&self, program: &str, arguments: &str) -> Program {
        let mut command = self.command("stdbuf");
        command.args(["-oL", program]).args(arguments.split(' ')).stderr(Stdio::null());
        let log = File::create(self.folder.path(program)).unwrap();
        Program(Process::spawn(command.stdout(log)))
    }

    /// A receiver, whose port is `Acid-Box:input`.
    pub fn synth(&self) -> Program {
        self.spawn("jack_midi_dump", "Acid-Box", "Acid-Box:input")
    }

    /// What the last receiver has been given.
    pub fn received(&self) -> Vec<Vec<u8>> {
        let dump = fs::read_to_string(self.folder.path("jack_midi_dump")).unwrap();
        let message = |line: &str| {
            let words = line.strip_suffix('\n')?.split_once(':')?.1.split_whitespace();
            Some(words.map_while(|word| u8::from_str_radix(word, 16).ok()).collect())
        };
        dump.split_inclusive('\n').filter_map(message).collect()
    }
}
