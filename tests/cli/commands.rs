//! Usage, statuses, colour and pipes, and the commands that make no sound.

use std::fs;

use squelch::{effects, instruments};

use crate::common::{Folder, Run, project_path};

const SONG: &str = "track t acid\npattern verse\nt c2!16";

#[test]
fn bad_usage_has_status_two() {
    let folder = Folder::with_song(SONG);
    let usages = [
        "--bogus",
        "check",
        "new",
        "export",
        "export song.acid --loops 0",
        "export song.acid --loops many",
        "render song.acid --bits 20",
        "render song.acid --rate 0",
        "render song.acid --tail=-1",
        "render song.acid --tail nan",
    ];
    for usage in usages {
        let run = folder.run(usage);
        assert_eq!((run.status, run.stdout.as_str()), (Some(2), ""), "{usage}");
        assert!(run.stderr.starts_with("error: "), "{}", run.stderr);
    }
    assert_eq!(folder.names(), ["song.acid"]);
}

#[test]
fn help_and_version_go_to_stdout() {
    let folder = Folder::default();
    let help = folder.run("--help").succeeds().stdout;
    for command in ["check", "render", "export", "import", "new", "describe"] {
        assert!(help.contains(&format!("\n  {command} ")), "{help}");
        let usage = folder.run(&format!("{command} --help")).succeeds().stdout;
        assert!(usage.contains(&format!("Usage: squelch {command}")), "{usage}");
    }
    let version = folder.run("--version").succeeds().stdout;
    assert_eq!(version.trim(), concat!("squelch ", env!("CARGO_PKG_VERSION")));
}

#[test]
fn check_goes_through_every_file_and_fails_if_any_does() {
    let folder = Folder::with_song(SONG);
    folder.write("bad.acid", "tempo 1");
    fs::create_dir(folder.path("folder")).unwrap();
    let run = folder.run("check bad.acid gone.acid folder song.acid");
    let run = run.fails(&["bad.acid:1:7: error", "cannot read gone.acid", "it is a folder"]);
    assert_eq!(run.stdout, "song.acid: ok, 1 track, 1 pattern, 2.0 s\n");
    assert_eq!(folder.run("check song.acid song.acid").succeeds().stderr, "");
}

#[test]
fn an_unknown_pattern_gets_the_nearest_or_the_list() {
    let folder = Folder::with_song(SONG);
    folder.run("export song.acid --pattern vers").fails(&["did you mean `verse`?"]);
    folder.run("render song.acid --pattern outro").fails(&["`outro`", "are verse"]);
}

#[test]
fn new_writes_the_template_and_replaces_only_by_force() {
    let template = fs::read(project_path("songs/template.acid")).unwrap();
    let folder = Folder::with_song(SONG);
    folder.run("new jam.acid").succeeds();
    assert_eq!(folder.read("jam.acid"), template);
    folder.run("new song.acid").fails(&["song.acid", "--force"]);
    assert_eq!(folder.read("song.acid"), SONG.as_bytes());
    folder.run("new song.acid --force").succeeds();
    assert_eq!(folder.read("song.acid"), template);
    assert_eq!(folder.run("new -").succeeds().stdout.as_bytes(), template);
    assert_eq!(folder.names(), ["jam.acid", "song.acid"]);
}

#[test]
fn describe_knows_the_machines_by_their_own_names() {
    let folder = Folder::with_song("");
    folder.run("describe TB-303").fails(&["`acid`"]);
    folder.run("describe 909").fails(&["`model=909`"]);
}

#[test]
fn describe_shows_every_table() {
    let folder = Folder::default();
    let overview = folder.run("describe").succeeds().stdout;
    let instruments = instruments::ALL.iter().map(|kind| (kind.name, kind.params));
    for (name, params) in
        instruments.chain(effects::ALL.iter().map(|kind| (kind.name, kind.params)))
    {
        assert!(overview.contains(&format!("\n  {name} ")), "{name}");
        let page = folder.run(&format!("describe {name}")).succeeds().stdout;
        for param in params {
            let row =
                param.name.split_once('.').map_or(param.name.into(), |op| format!("opN.{}", op.1));
            let row = if name == "midi" { "ccN".into() } else { row };
            assert!(page.contains(&format!("\n  {row} ")), "{name} {row}");
        }
    }
}

#[test]
fn describe_gives_defaults_ranges_and_presets() {
    let folder = Folder::default();
    let words = |name: &str| {
        let page = folder.run(&format!("describe {name}")).succeeds().stdout;
        page.split_whitespace().collect::<Vec<_>>().join(" ")
    };
    for row in ["cutoff 500Hz 40Hz to 12000Hz", "wave saw saw, square", "gate 0.583 0 to 1"] {
        assert!(words("ACID").contains(row), "{row}");
    }
    assert!(words("fm").contains("epiano"));
    assert!(words("track").contains("vel 80 1 to 127"));
    assert!(words("master").contains("limit on off, on"));
    folder.run("describe chrous").fails(&["did you mean `chorus`?"]);
}

#[test]
fn colour_is_for_terminals_and_yields_to_no_color() {
    let folder = Folder::with_song("tempo 1");
    for arguments in ["describe acid", "check song.acid", "check gone.acid", "--help"] {
        let has_colour = |variables: &[&str]| {
            let run =
                Run::of(folder.command(arguments).envs(variables.iter().map(|name| (name, "1"))));
            (run.stdout + &run.stderr).contains('\x1b')
        };
        assert!(!has_colour(&[]), "{arguments}");
        assert!(has_colour(&["CLICOLOR_FORCE"]), "{arguments}");
        assert!(!has_colour(&["CLICOLOR_FORCE", "NO_COLOR"]), "{arguments}");
    }
}

#[test]
fn a_closed_pipe_changes_no_status() {
    let folder = Folder::with_song(SONG);
    let cases = [
        ("describe fm", 0),
        ("check song.acid", 0),
        ("check gone.acid", 1),
        ("--help", 0),
        ("export song.acid -o -", 0),
    ];
    for (arguments, status) in cases {
        let (_, pipe) = std::io::pipe().unwrap();
        let run = Run::of(folder.command(arguments).stdout(pipe.try_clone().unwrap()).stderr(pipe));
        assert_eq!(run.status, Some(status), "{arguments}");
    }
}
