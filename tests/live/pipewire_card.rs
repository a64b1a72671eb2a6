//! A private PipeWire server with a null sink, behind ALSA's `default`. It listens in a folder of
//! its own, and no setting of the system or user changes.

use std::fs;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

use super::audio::floats;
use super::process::{Process, wait_until, without_dbus};
use crate::common::{Run, is_installed, project_path};

const PLUGIN: &str = "alsa-lib/libasound_module_pcm_pipewire.so";

pub struct PipeWireCard {
    /// The server, its session manager and any recorder.
    programs: Vec<Process>,
    /// What `scripts/install-packages` has unpacked, or else the system's `/usr`.
    prefix: PathBuf,
    libraries: PathBuf,
    folder: TempDir,
}

impl PipeWireCard {
    /// `None` if the programs for it are missing.
    pub fn start() -> Option<Self> {
        let prefixes = [project_path("target/pipewire/usr"), "/usr".into()];
        let found = prefixes.into_iter().find_map(|prefix| Some((libraries(&prefix)?, prefix)));
        is_installed("PipeWire, with WirePlumber and its ALSA plug-in,", found.is_some());
        let (libraries, prefix) = found?;
        // Not under `$TMPDIR`, as the path of a socket must be short.
        let folder = tempfile::tempdir_in("/tmp").unwrap();
        let mut card = Self { programs: Vec::new(), prefix, libraries, folder };
        let alsa = format!(
            "pcm_type.pipewire {{ lib {:?} }}
             pcm.default {{ type pipewire; playback_node card }}",
            card.libraries.join(PLUGIN)
        );
        fs::write(card.path("asound.conf"), alsa).unwrap();
        card.plug_in();
        Some(card)
    }

    pub fn plug_in(&mut self) {
        let config = project_path("tests/live/pipewire.conf");
        self.launch("pipewire", &["-c", config.to_str().unwrap()]);
        wait_until("PipeWire listens", || UnixStream::connect(self.path("pipewire-0")).is_ok());
        // Only the part that links streams, which leaves real cards alone. The flag changed in 0.5.
        let is_old = self.prefix.join("share/wireplumber/policy.conf").exists();
        self.launch("wireplumber", if is_old { &["-c", "policy.conf"] } else { &["-p", "policy"] });
        wait_until("the sink has ports", || {
            Run::of(self.tool("pw-link").arg("--input")).stdout.contains("card:playback")
        });
    }

    /// Kills the server, without warning.
    pub fn unplug(&mut self) {
        self.programs.clear();
        fs::remove_file(self.path("recording.wav")).ok();
    }

    /// A program that can reach this server and no other.
    pub fn command(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        without_dbus(&mut command).env("ALSA_CONFIG_PATH", self.path("asound.conf"));
        command.env("PIPEWIRE_REMOTE", "pipewire-0").env_remove("PIPEWIRE_NODE");
        for place in
            ["PIPEWIRE_RUNTIME_DIR", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME", "XDG_STATE_HOME"]
        {
            command.env(place, self.folder.path());
        }
        if self.prefix != Path::new("/usr") {
            let (libraries, shared) = (&self.libraries, self.prefix.join("share"));
            let modules = ["wireplumber-0.4", "wireplumber-0.5"].map(|name| libraries.join(name));
            command
                .env("LD_LIBRARY_PATH", libraries)
                .env("SPA_PLUGIN_DIR", libraries.join("spa-0.2"))
                .env("PIPEWIRE_MODULE_DIR", libraries.join("pipewire-0.3"))
                .env("PIPEWIRE_CONFIG_DIR", shared.join("pipewire"))
                .env("WIREPLUMBER_CONFIG_DIR", shared.join("wireplumber"))
                .env("WIREPLUMBER_DATA_DIR", shared.join("wireplumber"));
            let modules = modules.into_iter().find(|folder| folder.exists());
            command.envs(modules.map(|folder| ("WIREPLUMBER_MODULE_DIR", folder)));
        }
        command
    }

    /// Starts to record what comes out of the server.
    pub fn record(&mut self) {
        let file = self.path("recording.wav");
        let flags =
            "--target=card --format=f32 --rate=48000 --channels=2 -P stream.capture.sink=true";
        self.launch("pw-record", &Vec::from_iter(flags.split(' ').chain(file.to_str())));
        wait_until("the recorder runs", || self.recording().len() > 1000);
    }

    /// Stereo, with silence wherever the sink had nothing to play. The file's header is a few
    /// samples of nonsense at the start.
    pub fn recording(&self) -> Vec<f32> {
        floats(&self.path("recording.wav"))
    }

    fn tool(&self, name: &str) -> Command {
        self.command(self.prefix.join("bin").join(name))
    }

    fn launch(&mut self, name: &str, arguments: &[&str]) {
        let program = Process::spawn(self.tool(name).args(arguments).stderr(Stdio::null()));
        self.programs.push(program);
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }
}

/// The folder of libraries under `prefix`, if all that the card needs is there.
fn libraries(prefix: &Path) -> Option<PathBuf> {
    let programs = ["pipewire", "wireplumber", "pw-link", "pw-record"];
    programs.iter().all(|name| prefix.join("bin").join(name).exists()).then_some(())?;
    let arches = fs::read_dir(prefix.join("lib")).ok()?.flatten().map(|entry| entry.path());
    let mut folders = arches.chain(["lib", "lib64"].map(|name| prefix.join(name)));
    folders.find(|folder| folder.join(PLUGIN).exists())
}
