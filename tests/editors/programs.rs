//! Real editors and a real shell, set up as the docs say.

use std::ffi::OsString;
use std::path::Path;
use std::process::Command;
use std::{env, fs};

use serde_json::{Value, json};

use crate::common::{BINARY, Folder, Run, have, project_path};

/// The first block in that language under that heading.
fn fenced(language: &str, heading: &str) -> String {
    let page = fs::read_to_string(project_path("docs/editors.md")).unwrap();
    let page = page.split_once(heading).unwrap().1;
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
    folder.write("init.lua", fenced("lua", "## Neovim"));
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
pub fn vim() -> &'static str {
    let version = Command::new("vim").arg("--version").output();
    if version.is_ok_and(|run| run.stdout.starts_with(b"NVIM")) { "vim.basic" } else { "vim" }
}

/// The lines of a Vim expression, with the song open and the files installed.
pub fn in_vim(song: &str, command: &str, expression: &str) -> Vec<String> {
    let folder = Folder::with_song(song);
    let mut install = program(&folder, "sh");
    let lines = fenced("sh", "## Vim");
    Run::of(install.current_dir(project_path("")).args(["-ec", &lines])).succeeds();
    folder.write("vimrc", "set encoding=utf-8\nsyntax on\nfiletype plugin on\n");
    let write = format!("call writefile({expression}, 'seen')");
    let mut vim = program(&folder, vim());
    vim.args(["-Nes", "-n", "-i", "NONE", "-u", "vimrc", "song.acid"]);
    Run::of(vim.args(["-c", command, "-c", &write, "-c", "qall!"])).succeeds();
    String::from_utf8(folder.read("seen")).unwrap().lines().map(String::from).collect()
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
    let config: toml::Table = fenced("toml", "## Helix").parse().unwrap();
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
