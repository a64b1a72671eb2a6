//! A private sound card: a PulseAudio null sink, paced in real time, behind ALSA's `default`.
//! It listens on a socket in a folder of its own, and no setting of the system or user changes.

use std::fs::{self, File};
use std::io::{self, Write};
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::audio::floats;
use super::process::{Process, wait_until, without_dbus};

/// Far more than a person would want, to ride out the stalls of a shared machine.
const LATENCY_MS: &str = "200";

pub struct PulseCard {
    /// Ends first, or it complains of the server.
    recorder: Option<Process>,
    server: Option<Process>,
    folder: TempDir,
}

impl PulseCard {
    /// `None` if the programs for it are missing.
    pub fn start() -> Option<Self> {
        if let Some(missing) = missing() {
            assert!(std::env::var_os("CI").is_none(), "{missing} is not installed");
            // Written directly, since the test harness would hide what `eprintln!` says.
            writeln!(io::stderr(), "skipped: {missing} is not installed").ok();
            return None;
        }
        // Not under `$TMPDIR`, as the path of a socket must be short.
        let folder = tempfile::tempdir_in("/tmp").unwrap();
        let mut card = Self { server: None, recorder: None, folder };
        card.write("client.conf", "autospawn = no\nenable-shm = no\n");
        card.write("cookie", &"\0".repeat(256));
        card.write(
            "daemon.conf",
            "enable-shm = no\nexit-idle-time = -1\nuse-pid-file = no\n\
             realtime-scheduling = no\nhigh-priority = no\n",
        );
        // An underrun that ALSA hears of costs a period of the song; unreported, it is only a gap.
        let (socket, tap) = (card.path("socket"), card.path("tap"));
        let alsa = format!(
            "pcm.default {{ type file; format raw; file {tap:?}
               slave.pcm {{ type pulse; handle_underrun false }}
               hint {{ show on; description \"Virtual card\" }} }}"
        );
        card.write("asound.conf", &alsa);
        // Without `norewinds` the sink rewrites sound that the recorder already has.
        let modules = format!(
            "load-module module-null-sink sink_name=card format=float32le rate=48000 norewinds=1\n\
             load-module module-native-protocol-unix socket={socket:?} auth-anonymous=1 \
             auth-cookie-enabled=0\n"
        );
        card.write("default.pa", &modules);
        card.plug_in();
        Some(card)
    }

    pub fn plug_in(&mut self) {
        let mut server = self.command("pulseaudio");
        server.args(["-n", "--daemonize=no", "--log-target=stderr", "-F"]);
        server.arg(self.path("default.pa")).env("PULSE_CONFIG", self.path("daemon.conf"));
        for place in ["HOME", "PULSE_RUNTIME_PATH", "PULSE_STATE_PATH"] {
            server.env(place, self.folder.path());
        }
        self.server = Some(Process::spawn(server.stderr(Stdio::null())));
        wait_until("the sound server listens", || UnixStream::connect(self.path("socket")).is_ok());
    }

    /// Kills the server, without warning.
    pub fn unplug(&mut self) {
        self.server = None;
        fs::remove_file(self.path("socket")).unwrap();
    }

    pub fn server(&self) -> &Process {
        self.server.as_ref().unwrap()
    }

    /// A program that can reach this card and no other.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        without_dbus(&mut command)
            .env("ALSA_CONFIG_PATH", self.path("asound.conf"))
            .env("PULSE_SERVER", format!("unix:{}", self.path("socket").display()))
            .env("PULSE_CLIENTCONFIG", self.path("client.conf"))
            .env("PULSE_COOKIE", self.path("cookie"))
            .env("PULSE_LATENCY_MSEC", LATENCY_MS)
            .env("XDG_CONFIG_HOME", self.folder.path())
            .env("XDG_RUNTIME_DIR", self.folder.path())
            .env_remove("PULSE_SINK");
        command
    }

    /// The samples that were handed to the card since it was last opened. A stall leaves no gap.
    pub fn played(&self) -> Vec<f32> {
        floats(&self.path("tap"))
    }

    /// Starts to record what comes out of the server.
    pub fn record(&mut self) {
        let mut recorder = self.command("parec");
        recorder.args(["--device=card.monitor", "--format=float32le", "--latency-msec=20"]);
        recorder.args(["--rate=48000", "--channels=2"]).env_remove("PULSE_LATENCY_MSEC");
        recorder.stdout(File::create(self.path("recording")).unwrap());
        self.recorder = Some(Process::spawn(&mut recorder));
        wait_until("the recorder runs", || !self.recording().is_empty());
    }

    /// Stereo, with silence wherever the card had nothing to play.
    pub fn recording(&self) -> Vec<f32> {
        floats(&self.path("recording"))
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.path(name), text).unwrap();
    }
}

fn missing() -> Option<&'static str> {
    let runs = |program| Command::new(program).arg("--version").output().is_ok();
    let arches = fs::read_dir("/usr/lib").into_iter().flatten().flatten().map(|entry| entry.path());
    let mut libraries = arches.chain(["/usr/lib", "/usr/lib64"].map(PathBuf::from));
    let plugin = "alsa-lib/libasound_module_pcm_pulse.so";
    ["pulseaudio", "parec"].into_iter().find(|program| !runs(*program)).or_else(|| {
        (!libraries.any(|folder| folder.join(plugin).exists())).then_some("ALSA's pulse plug-in")
    })
}
