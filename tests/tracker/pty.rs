//! A program in a pseudo-terminal, and the screen that it has drawn.

use std::io::{Read, Write};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use portable_pty::{Child, CommandBuilder, ExitStatus, MasterPty, PtySize, native_pty_system};

use crate::common::{BINARY, Folder};

/// Only so that a failure ends.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Pty {
    child: Box<dyn Child + Send + Sync>,
    master: Box<dyn MasterPty + Send>,
    keys: Box<dyn Write + Send>,
    parser: Arc<Mutex<vt100::Parser>>,
    written: Arc<Mutex<Vec<u8>>>,
}

#[track_caller]
pub fn until(what: impl Fn() -> String, mut is_so: impl FnMut() -> bool) {
    let began = Instant::now();
    while !is_so() {
        assert!(began.elapsed() < PATIENCE, "gave up waiting: {}", what());
        std::thread::sleep(Duration::from_millis(10));
    }
}

impl Pty {
    pub fn tracker(folder: &Folder, arguments: &str) -> Self {
        Self::start(folder, BINARY, arguments, &[])
    }

    /// The folder is also its home, so that no config or recovery file of the user's is met.
    pub fn start(
        folder: &Folder,
        program: &str,
        arguments: &str,
        variables: &[(&str, &str)],
    ) -> Self {
        let size = PtySize { rows: 24, cols: 80, ..PtySize::default() };
        let pair = native_pty_system().openpty(size).unwrap();
        let mut command = CommandBuilder::new(program);
        command.args(arguments.split_whitespace());
        command.cwd(folder.path(""));
        command.env("HOME", folder.path(""));
        for name in ["XDG_CONFIG_HOME", "XDG_STATE_HOME", "NO_COLOR", "VISUAL", "COLORTERM"] {
            command.env_remove(name);
        }
        variables.iter().for_each(|(name, value)| command.env(name, value));
        let child = pair.slave.spawn_command(command).unwrap();
        let parser = Arc::new(Mutex::new(vt100::Parser::new(
            size.rows.try_into().unwrap(),
            size.cols.try_into().unwrap(),
            0,
        )));
        let (mut output, shared) = (pair.master.try_clone_reader().unwrap(), parser.clone());
        let written = Arc::<Mutex<Vec<u8>>>::default();
        let copy = written.clone();
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = output.read(&mut bytes) {
                copy.lock().unwrap().extend(&bytes[..count]);
                shared.lock().unwrap().process(&bytes[..count]);
            }
        });
        Self {
            child,
            keys: pair.master.take_writer().unwrap(),
            master: pair.master,
            parser,
            written,
        }
    }

    /// All that it has written, escape sequences included.
    pub fn output(&self) -> String {
        String::from_utf8_lossy(&self.written.lock().unwrap()).into()
    }

    pub fn screen(&self) -> vt100::Screen {
        self.parser.lock().unwrap().screen().clone()
    }

    #[track_caller]
    pub fn shows(&mut self, words: &str) -> &mut Self {
        let text = || self.screen().contents();
        until(|| format!("no `{words}` in\n{}", text()), || text().contains(words));
        self
    }

    pub fn types(&mut self, keys: &str) -> &mut Self {
        self.keys.write_all(keys.as_bytes()).unwrap();
        self
    }

    pub fn signal(&mut self, number: i32) -> &mut Self {
        // SAFETY: the process is our own child, and has not been waited for.
        unsafe { libc::kill(self.child.process_id().unwrap() as i32, number) };
        self
    }

    #[track_caller]
    pub fn ends(&mut self) -> ExitStatus {
        until(|| "it runs on".into(), || self.child.try_wait().unwrap().is_some());
        self.child.wait().unwrap()
    }

    fn is_cooked(&self) -> bool {
        let modes = format!("{:?}", self.master.get_termios().unwrap().local_flags);
        modes.contains("ICANON")
    }

    #[track_caller]
    pub fn is_taken(&mut self) -> &mut Self {
        until(|| "not taken".into(), || self.screen().alternate_screen() && !self.is_cooked());
        self
    }

    #[track_caller]
    pub fn is_restored(&mut self) -> &mut Self {
        let is_plain = |screen: vt100::Screen| {
            !(screen.alternate_screen() || screen.hide_cursor() || screen.bracketed_paste())
                && screen.mouse_protocol_mode() == vt100::MouseProtocolMode::None
        };
        until(|| "not restored".into(), || is_plain(self.screen()) && self.is_cooked());
        self
    }
}

impl Drop for Pty {
    fn drop(&mut self) {
        if self.child.try_wait().is_ok_and(|status| status.is_none()) {
            self.signal(libc::SIGKILL).child.wait().ok();
        }
    }
}
