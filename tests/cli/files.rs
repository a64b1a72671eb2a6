//! Outputs never cost a file that was already there.

use std::fs::{self, Permissions};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::time::Duration;

use crate::common::{BINARY, Folder, Run};

const SONG: &str = "track t acid\nt c2!512";
const WRITERS: [&str; 2] = ["export song.acid", "render song.acid --rate 8000 --tail 0"];

fn with_old_output(song: &str) -> Folder {
    let folder = Folder::with_song(song);
    folder.write("out", "old");
    folder
}

#[track_caller]
fn is_untouched(folder: &Folder) {
    assert_eq!(folder.names(), ["out", "song.acid"]);
    assert_eq!(folder.read("out"), b"old");
}

fn mode(folder: &Folder, name: &str) -> u32 {
    fs::metadata(folder.path(name)).unwrap().permissions().mode() & 0o777
}

#[test]
fn the_output_is_named_after_the_song_and_lies_beside_it() {
    let folder = Folder::default();
    fs::create_dir(folder.path("set")).unwrap();
    folder.write("set/jam.v2.acid", "track t acid\nt c2");
    let said = folder.run("export set/jam.v2.acid").succeeds().stdout;
    assert_eq!(said, "Wrote set/jam.v2.mid: 0.1 s, 1 track, 1 note\n");
    folder.run("render set/jam.v2.acid").succeeds();
    assert!(folder.read("set/jam.v2.wav").starts_with(b"RIFF"));
    assert_eq!(mode(&folder, "set/jam.v2.wav"), mode(&folder, "set/jam.v2.acid"));
}

#[test]
fn a_bad_song_leaves_the_old_file_whole() {
    let folder = with_old_output("track t acid\nt h2");
    for writer in WRITERS {
        folder.run(&format!("{writer} -o out")).fails(&["song.acid:2:3"]);
        is_untouched(&folder);
    }
}

#[test]
fn a_write_that_fails_halfway_leaves_the_old_file_whole() {
    let folder = with_old_output(SONG);
    for writer in WRITERS {
        let script = format!("ulimit -f 2; exec \"$0\" {writer} -o out");
        Run::of(folder.program("sh").args(["-c", &script, BINARY])).fails(&["out", "too large"]);
        is_untouched(&folder);
    }
}

#[test]
fn a_signal_leaves_the_old_file_whole_and_ends_the_process() {
    let folder = with_old_output("track t acid reso=sine(0,1,1bar)\nt c2*64!16\nsong main!7000");
    for writer in ["export", "render"] {
        for signal in [libc::SIGINT, libc::SIGTERM] {
            let mut child = folder.command(&format!("{writer} song.acid -o out")).spawn().unwrap();
            while folder.names().len() == 2 {
                assert_eq!(child.try_wait().unwrap(), None, "it ended before it was interrupted");
                std::thread::sleep(Duration::from_millis(1));
            }
            // SAFETY: the child has not been waited for, so its id is still its own.
            unsafe { libc::kill(child.id() as i32, signal) };
            assert_eq!(child.wait().unwrap().signal(), Some(signal));
            is_untouched(&folder);
        }
    }
}

#[test]
fn a_target_that_cannot_be_written_is_named_with_the_cause() {
    let folder = with_old_output(SONG);
    fs::set_permissions(folder.path("out"), Permissions::from_mode(0o444)).unwrap();
    for writer in WRITERS {
        let run = |target| folder.run(&format!("{writer} -o {target}"));
        run("out").fails(&["cannot write out: it is read-only"]);
        run("gone/out").fails(&["there is no folder gone"]);
        run("gone/").fails(&["there is no folder gone"]);
        run("out/out").fails(&["there is no folder out"]);
        run(".").fails(&["it is a folder"]);
        run("out.mp3").fails(&["not .mp3"]);
        run("other.acid").fails(&["not .acid"]);
        if Path::new("/dev/full").exists() {
            run("/dev/full").fails(&["the disk is full"]);
        }
        is_untouched(&folder);
    }
}

#[test]
fn no_command_writes_over_its_input_by_any_name() {
    let folder = Folder::with_song(SONG);
    symlink("song.acid", folder.path("soft")).unwrap();
    fs::hard_link(folder.path("song.acid"), folder.path("hard")).unwrap();
    for writer in WRITERS {
        for target in ["song.acid", "./song.acid", "soft", "hard"] {
            folder.run(&format!("{writer} -o {target}")).fails(&["overwrite the input"]);
        }
    }
    folder.write("song.mid", SONG);
    folder.run("export song.mid").fails(&["overwrite the input"]);
    assert_eq!([folder.read("song.acid"), folder.read("song.mid")], [SONG.as_bytes(); 2]);
}

#[test]
fn a_link_is_followed_and_permissions_are_kept() {
    let folder = with_old_output(SONG);
    fs::set_permissions(folder.path("out"), Permissions::from_mode(0o640)).unwrap();
    fs::create_dir(folder.path("links")).unwrap();
    for target in ["out", "unborn"] {
        let link = format!("links/{target}");
        symlink(format!("../{target}"), folder.path(&link)).unwrap();
        folder.run(&format!("export song.acid -o {link}")).succeeds();
        assert!(folder.path(&link).is_symlink() && folder.read(target).starts_with(b"MThd"));
    }
    assert_eq!(mode(&folder, "out"), 0o640);

    symlink("circle", folder.path("circle")).unwrap();
    folder.run("export song.acid -o circle").fails(&["symbolic links"]);
}

#[test]
fn a_pipe_gets_the_whole_file_and_stays_a_pipe() {
    let folder = Folder::with_song(SONG);
    Run::of(folder.program("mkfifo").arg("pipe")).succeeds();
    for writer in WRITERS {
        folder.run(&format!("{writer} -o out")).succeeds();
        let piped = folder.command(&format!("{writer} -o -")).output().unwrap();
        assert!(piped.status.success() && piped.stdout == folder.read("out"));

        folder.write("log", "before");
        let log = fs::File::options().append(true).open(folder.path("log")).unwrap();
        Run::of(folder.command(&format!("{writer} -o -")).stdout(log)).succeeds();
        assert!(folder.read("log") == [b"before", &piped.stdout[..]].concat());

        let pipe = folder.path("pipe");
        let reader = std::thread::spawn(|| fs::read(pipe).unwrap());
        folder.run(&format!("{writer} -o pipe")).succeeds();
        assert!(reader.join().unwrap() == folder.read("out"));
        assert!(fs::metadata(folder.path("pipe")).unwrap().file_type().is_fifo());

        folder.run(&format!("{writer} -o /dev/null")).succeeds();
    }
}
