//! A MIDI sender that is not ours: a script on Python's JACK-Client.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Command, Stdio};
use std::time::{Duration, Instant};

use super::jack::Jack;

/// The system's own, since that is where its packages are.
const PYTHON: &str = "/usr/bin/python3";

/// Its port is `NAME:out`, and goes when it is dropped.
pub struct Sender {
    child: Child,
    answers: BufReader<ChildStdout>,
}

impl Sender {
    pub fn start(jack: &Jack, name: &str) -> Option<Self> {
        let probe = Command::new(PYTHON).args(["-c", "import jack"]).stderr(Stdio::null()).status();
        if !probe.is_ok_and(|status| status.success()) {
            assert!(std::env::var_os("CI").is_none(), "Python has no JACK-Client");
            writeln!(std::io::stderr(), "skipped: Python has no JACK-Client").ok();
            return None;
        }
        let mut command = jack.command(PYTHON);
        command.args(["-c", include_str!("sender.py"), name]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        // Looking for its port could hang the server, with two clients joining at once.
        let mut sender = Self { child, answers };
        sender.expect("ready\n");
        Some(sender)
    }

    fn expect(&mut self, line: &str) {
        let mut answer = String::new();
        self.answers.read_line(&mut answer).unwrap();
        assert_eq!(answer, line);
    }

    /// Sends each message so many milliseconds after the one before, and waits for the last.
    pub fn send<M: AsRef<[u8]>>(&mut self, messages: impl IntoIterator<Item = (f64, M)>) {
        let input = self.child.stdin.as_mut().unwrap();
        for (pause, message) in messages {
            let bytes =
                String::from_iter(message.as_ref().iter().map(|byte| format!("{byte:02x}")));
            writeln!(input, "{pause} {bytes}").unwrap();
        }
        writeln!(input).unwrap();
        self.expect("sent\n");
    }
}

impl Drop for Sender {
    /// The end of its input makes it leave the server in good order. That hangs if a failed
    /// test has left the server waiting for a dead client, so it is killed after a while.
    fn drop(&mut self) {
        self.child.stdin = None;
        let deadline = Instant::now() + Duration::from_secs(10);
        while matches!(self.child.try_wait(), Ok(None)) && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(10));
        }
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
