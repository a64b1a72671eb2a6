//! Ports from the flags and from `config.toml`.

use super::jack::{self, SERVER};
use crate::common::{Folder, Run};

/// With no JACK server and no port of these names, so each port that is wanted is a warning.
fn play(config: &str, flags: &str) -> Run {
    let (folder, _turn) = (Folder::with_song("tempo 400\ntrack a midi\na c2\n"), jack::turn());
    std::fs::create_dir(folder.path("squelch")).unwrap();
    folder.write("squelch/config.toml", config);
    let mut command = folder.command(&format!("play song.acid --no-audio --loops 1 {flags}"));
    Run::of(command.env(SERVER, "squelch-test-none"))
}

#[test]
fn play_takes_ports_from_the_config_and_flags_win() {
    let outputs = |config, flags| play(config, flags).succeeds().stderr.matches("output").count();
    assert_eq!(outputs("midi-out = 'absent'\nmidi-offset = -5\ntheme = 'x'", "--midi-clock"), 1);
    assert_eq!(outputs("midi-out = ['absent', 'gone']", "--midi-out lost --midi-offset -2.5"), 1);
    assert_eq!(outputs("midi-out = 'absent'\nclock-in = 'gone'", "--no-config-ports"), 0);
}

#[test]
fn play_says_that_it_leaves_the_configs_sound_card_to_the_tracker() {
    let folder = Folder::with_song("tempo 400\ntrack a kick\na x\n");
    std::fs::create_dir(folder.path("squelch")).unwrap();
    folder.write("squelch/config.toml", "device = 'scarlett'");
    let warns = |flags: &str| {
        let mut command = folder.command(&format!("play song.acid --loops 1 {flags}"));
        Run::of(command.env("ALSA_CONFIG_PATH", "/dev/null"))
            .stderr
            .contains("`scarlett` for the tracker")
    };
    assert_eq!(["", "--device tuba", "--no-audio"].map(warns), [true, false, false]);
}

#[test]
fn a_fault_in_the_ports_gives_its_line_and_the_song_plays() {
    for (config, words) in [
        ("\nmidi-out = 3", "config.toml:2: expected a port's name"),
        ("midi-in = ['keys', '']", "config.toml:1: a port's name cannot be empty"),
        ("midi-offset = nan", "config.toml:1: the offset must be from -500 to 500"),
        ("clock-in = 'a'\nlink = true", "config.toml:2: only one clock"),
    ] {
        let run = play(config, "").succeeds();
        assert!(run.stderr.contains(words), "{run:?}");
    }
}

#[test]
fn bad_usage_is_refused() {
    for flags in ["--midi-offset 501", "--midi-offset x", "--link --clock-in a", "--midi-out="] {
        assert_eq!(play("", flags).status, Some(2), "{flags}");
    }
    if !cfg!(feature = "link") {
        play("", "--link").fails(&["--features link", "GPL"]);
    }
}
