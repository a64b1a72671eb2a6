//! Builds and plugs in the card of `fixed_card.c`.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

use super::audio::{floats, integers};
use super::process::{SQUELCH, without_dbus};

pub struct FixedCard {
    folder: TempDir,
}

impl FixedCard {
    /// Unplugged. It needs only the C compiler and headers that the build needed.
    pub fn new() -> Self {
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap();
        let [plugin, tap] = ["card.so", "tap"].map(|name| folder.path().join(name));
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/live/fixed_card.c");
        let mut compile = Command::new("cc");
        compile.args(["-shared", "-fPIC", source, "-lasound", "-o"]).arg(&plugin);
        assert!(compile.status().unwrap().success());
        let alsa = format!(
            "pcm_type.fixed {{ lib {plugin:?} }}
             pcm.default {{ type file; format raw; file {tap:?}; slave.pcm {{ type fixed }} }}"
        );
        fs::write(folder.path().join("asound.conf"), alsa).unwrap();
        Self { folder }
    }

    /// `format` is as ALSA names it.
    pub fn plug_in(&self, format: &str, rate: u32, channels: usize) {
        fs::write(self.folder.path().join("spec"), format!("{format} {rate} {channels}")).unwrap();
    }

    pub fn unplug(&self) {
        fs::remove_file(self.folder.path().join("spec")).unwrap();
    }

    pub fn squelch(&self) -> Command {
        let mut command = Command::new(SQUELCH);
        without_dbus(&mut command).env("ALSA_CONFIG_PATH", self.folder.path().join("asound.conf"));
        command.env("FIXED_CARD", self.folder.path().join("spec"));
        command
    }

    /// The samples that it was handed since it was last opened.
    pub fn played(&self, format: &str) -> Vec<f32> {
        let tap = self.folder.path().join("tap");
        match format {
            "S16_LE" => integers::<2>(&tap),
            "S32_LE" => integers::<4>(&tap),
            _ => floats(&tap),
        }
    }
}
