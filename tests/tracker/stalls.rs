//! A stopped terminal and a pipe that nobody reads hold nothing up.

use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::OpenOptionsExt;
use std::process::Command;

use super::pty::{Pty, until};
use crate::common::Folder;

const SILENT: &str = "track k kick mute=on\nk x...\n";

fn make_pipe(folder: &Folder, name: &str) {
    assert!(Command::new("mkfifo").arg(folder.path(name)).status().unwrap().success());
}

#[test]
fn play_reloads_and_ends_while_its_terminal_is_stopped() {
    let folder = Folder::with_song(SILENT);
    let mut pty = Pty::tracker(&folder, "play song.acid --no-audio --record take.wav");
    pty.shows("playing").types("\x13");
    let take = || fs::read(folder.path("take.wav")).unwrap();
    // Each of these prints. Half a second of the recording passes between them.
    for text in ["track k kik", &SILENT.replace("x...", "x.x.")] {
        folder.write("song.acid", text);
        let size = take().len();
        until(|| "it does not record".into(), || take().len() > size + 144_000);
    }
    folder.write("song.acid", SILENT.replace("mute=on", ""));
    until(|| "the save is not heard".into(), || take()[200..].iter().any(|byte| *byte != 0));
    assert!(!pty.screen().contents().contains("reloaded"));
    assert!(pty.signal(libc::SIGTERM).ends().success());
}

#[test]
fn lines_that_waited_are_printed_when_the_terminal_goes_on() {
    let folder = Folder::with_song(SILENT);
    let mut pty = Pty::tracker(&folder, "play song.acid --no-audio");
    pty.shows("playing").types("\x13");
    folder.write("song.acid", "track k kik");
    pty.types("\x11").shows("no instrument `kik`").shows("plays on");
}

#[test]
fn an_export_to_a_pipe_is_called_off_or_read() {
    let folder = Folder::with_song(SILENT);
    make_pipe(&folder, "song.mid");
    let mut pty = Pty::tracker(&folder, "song.acid --no-audio");
    pty.is_taken().types(":export\r\ry").shows("writing song.mid");
    pty.types(":cancel\r").shows("called off song.mid");
    pty.types(":export\r\ry").shows("writing song.mid");
    let mut bytes = Vec::new();
    File::open(folder.path("song.mid")).unwrap().read_to_end(&mut bytes).unwrap();
    folder.run("export song.acid -o plain.mid").succeeds();
    assert!(bytes == folder.read("plain.mid"));
    pty.shows("wrote song.mid").types(":export\r\ry").shows("writing song.mid");
    assert!(pty.types("qy").ends().success());
}

#[test]
fn a_render_to_a_reader_that_has_stopped_is_called_off() {
    let folder = Folder::with_song("track k kick\nk x...!8\n");
    make_pipe(&folder, "song.wav");
    let open =
        File::options().read(true).custom_flags(libc::O_NONBLOCK).open(folder.path("song.wav"));
    let (mut reader, mut pty) = (open.unwrap(), Pty::tracker(&folder, "song.acid --no-audio"));
    pty.is_taken().types(":render\r\ry");
    until(|| "nothing is written".into(), || reader.read(&mut [0]).is_ok_and(|count| count == 1));
    assert!(pty.types(":cancel\r").shows("called off song.wav").types("q").ends().success());
}

#[test]
fn quitting_with_unsaved_edits_asks_about_a_render_too() {
    let folder = Folder::with_song("track k kick\nk x...!8\n");
    make_pipe(&folder, "song.wav");
    let open =
        File::options().read(true).custom_flags(libc::O_NONBLOCK).open(folder.path("song.wav"));
    let (mut reader, mut pty) = (open.unwrap(), Pty::tracker(&folder, "song.acid --no-audio"));
    pty.is_taken().types(":tempo 99\r:render\r\ry");
    until(|| "nothing is written".into(), || reader.read(&mut [0]).is_ok_and(|count| count == 1));
    pty.types("q").shows("Save your edits?").types("n").shows("still being written");
    assert!(pty.types("y").ends().success());
}

#[test]
fn no_other_command_waits_for_a_pipe() {
    let folder = Folder::with_song(SILENT);
    ["pipe.acid", "pipe.mid", "pipe.wav"].into_iter().for_each(|name| make_pipe(&folder, name));
    // Each has a tracker of its own, since a refusal may leave its prompt open.
    for (keys, refusal) in [
        (":record pipe\ry", "cannot write pipe.wav"),
        (":import pipe.mid\r", "cannot read pipe.mid"),
        (":save-as pipe\r", "cannot write pipe.acid"),
    ] {
        Pty::tracker(&folder, "song.acid --no-audio").is_taken().types(keys).shows(refusal);
    }
}
