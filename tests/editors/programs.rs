//! Real editors and a real shell, set up as the docs say.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use serde_json::{Value, json};
use squelch::{effects, instruments};

use super::completion::keywords;
use crate::common::{BINARY, Folder, Run, have, project_path};

fn fenced(language: &str) -> String {
    let page = fs::read_to_string(project_path("docs/editors.md")).unwrap();
    page.split_once(&format!("```{language}\n")).unwrap().1.split_once("```").unwrap().0.into()
}

/// With this build as `squelch`, and the folder as its home.
fn program(folder: &Folder, name: &str) -> Command {
    let mut path = OsString::from(Path::new(BINARY).parent().unwrap());
    path.extend([":".into(), env::var_os("PATH").unwrap()]);
    let mut command = folder.program(name);
    command.env_clear().env("PATH", path).env("HOME", folder.path("")).env("LANG", "C.UTF-8");
    command
}

#[test]
fn neovim_marks_completes_jumps_and_hovers() {
    if !have("nvim") {
        return;
    }
    let folder = Folder::with_song("track 𝐛é acid cuto\n𝐛é c2 a2\n");
    folder.write("init.lua", fenced("lua"));
    folder.write("work.lua", include_str!("neovim.lua"));
    let arguments = ["--headless", "-n", "-i", "NONE", "-u", "init.lua", "song.acid"];
    let work = "autocmd VimEnter * ++nested luafile work.lua";
    let run = Run::of(program(&folder, "nvim").args(arguments).args(["-c", work])).succeeds();
    let seen: Value = serde_json::from_slice(&folder.read("seen.json")).unwrap();
    let expected = json!({
        "marked": "cuto",
        "mended": "track 𝐛é acid cutoff=300",
        "definition": 1,
        "hover": ["Step 2 of 2", "a2, MIDI 45, 110 Hz"],
    });
    assert_eq!(seen, expected, "{}", run.stderr);
}

/// On Debian, `vim` may lead to Neovim.
fn vim() -> &'static str {
    let version = Command::new("vim").arg("--version").output();
    if version.is_ok_and(|run| run.stdout.starts_with(b"NVIM")) { "vim.basic" } else { "vim" }
}

/// The lines of a Vim expression, with the song open and the files installed.
fn in_vim(song: &str, command: &str, expression: &str) -> Vec<String> {
    let folder = Folder::with_song(song);
    let mut install = program(&folder, "sh");
    Run::of(install.current_dir(project_path("")).args(["-ec", &fenced("sh")])).succeeds();
    folder.write("vimrc", "set encoding=utf-8\nsyntax on\nfiletype plugin on\n");
    let write = format!("call writefile({expression}, 'seen')");
    let mut vim = program(&folder, vim());
    vim.args(["-Nes", "-n", "-i", "NONE", "-u", "vimrc", "song.acid"]);
    Run::of(vim.args(["-c", command, "-c", &write, "-c", "qall!"])).succeeds();
    String::from_utf8(folder.read("seen")).unwrap().lines().map(String::from).collect()
}

#[test]
fn vim_colours_every_kind_of_word_and_every_name_in_the_tables() {
    if !have(vim()) {
        return;
    }
    // Each line, and the group at its `‸`.
    let mut places: Vec<(String, &str)> = [
        ("‸# a comment", "Comment"),
        ("bass c#2 # ‸c2", "Comment"),
        ("track t acid ‸# > delay", "Comment"),
        ("  bass c‸#2", "Word"),
        ("title \"a ‸# b\"", "Text"),
        ("Track ‸bäss acid", "Track"),
        ("  ‸bass.delay.mix 0", "Track"),
        ("‸tempo-2 c2", "Track"),
        ("  ‸tempo=90", "Key"),
        ("track t fm route=\"2>‸1\"", "Text"),
        ("track t acid > delay time=3/‸16", "Number"),
        ("master gain = ‸-2dB", "Number"),
        ("bass.gain ‸-2dB", "Number"),
        ("  cutoff=‸sine(1,2,3s)", "Modulator"),
        ("pattern ‸a from=b", "Pattern"),
        ("song (a ‸b)!2", "Pattern"),
        ("song (a b)!‸2", "Operator"),
        ("bass <c2 c3‸> c2", "Operator"),
        ("hh x.‸O.", "Hit"),
        ("hh x‸.O.", "Rest"),
        ("bass.mute ‸on", "Word"),
        ("bass <c2 c3> ‸c2", "Word"),
        ("bass <c2 c3> > ‸every(2, rev)", "Effect"),
        ("bass <(c2 > ‸rev) c3>", "Effect"),
        ("  > fast(<1 2> ‸3)", "Number"),
        ("bus ‸drums gain=0", "Bus"),
        ("send verb ‸gain=0", "Key"),
        ("  ‸send.verb=-9dB", "Key"),
        ("let ‸riff = c2", "Name"),
        ("let beat = x‸.x", "Rest"),
        ("let pad = fm ‸preset=bell", "Key"),
        ("pattern b ‸scale=\"c minor\"", "Key"),
        ("  ‸scale=\"c minor\"", "Key"),
    ]
    .map(|(line, group)| (line.into(), group))
    .into();
    places.extend(keywords().iter().map(|word| (format!("‸{word} a"), "Keyword")));
    for kind in instruments::ALL {
        places.push((format!("track t ‸{}", kind.name), "Instrument"));
        places.extend(kind.params.iter().map(|param| (format!(" ‸{}=1", param.name), "Key")));
    }
    places.extend(effects::ALL.iter().map(|kind| (format!(" > ‸{} mix=1", kind.name), "Effect")));

    let song: String = places.iter().map(|(line, _)| line.replace('‸', "") + "\n").collect();
    let columns: Vec<_> = places.iter().map(|(line, _)| line.find('‸').unwrap() + 1).collect();
    let groups = "map(columns, {row, column -> synIDattr(synID(row + 1, column, 1), 'name')})";
    let seen = in_vim(&song, &format!("let columns = {columns:?}"), groups);
    assert_eq!(seen.len(), places.len());
    for ((line, group), seen) in places.iter().zip(seen) {
        assert_eq!(seen, format!("acid{group}"), "{line}");
    }
}

#[test]
fn make_in_vim_jumps_to_the_error() {
    if have(vim()) {
        let place = "[line('.'), expand('<cword>'), len(getqflist())]";
        let seen = in_vim("tempo 130\ntrack bass acid cutof=1\n", "silent make", place);
        assert_eq!(seen, ["2", "cutof", "1"]);
    }
}

#[test]
fn the_helix_lines_are_toml_that_names_this_server() {
    let config: toml::Table = fenced("toml").parse().unwrap();
    let server = config["language"][0]["language-servers"][0].as_str().unwrap();
    let command = config["language-server"][server]["args"][0].as_str().unwrap();
    Folder::default().run(command).fails(&["without a `shutdown`"]);
}

#[test]
fn bash_completes_commands_flags_and_their_values() {
    let folder = Folder::default();
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert!(folder.run(&format!("completions {shell}")).succeeds().stdout.contains("quantize"));
    }
    assert_eq!(folder.run("completions csh").status, Some(2));
    if !have("bash") {
        return;
    }
    let script = r#"eval "$(squelch completions bash)"
        COMP_WORDS=(squelch "$@") COMP_CWORD=$#
        _squelch_or_files squelch "${COMP_WORDS[$#]}" "${COMP_WORDS[$#-1]}"
        echo "${COMPREPLY[@]}""#;
    for (typed, offer) in [
        ("ren", "render"),
        ("play --qu", "--quantize"),
        ("play --quantize be", "beat"),
        ("describe ac", "acid"),
        ("--theme am", "amber"),
        // Nothing, so that Bash offers its files.
        ("play ", ""),
    ] {
        let run =
            Run::of(program(&folder, "bash").args(["-c", script, "-"]).args(typed.split(' ')));
        assert_eq!(run.succeeds().stdout.trim(), offer);
    }
}
