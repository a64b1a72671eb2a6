//! Real-time priority: where it is allowed, where it is not, and under a song that is too heavy.

use std::fs;
use std::io::Write;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use super::fixed_card::FixedCard;
use super::process::{Play, wait_until};
use super::saves;
use crate::common::{Folder, Run};

const CAP_SYS_NICE: libc::c_ulong = 23;

/// Few users' limits allow it, and no package changes that, so a refusal never fails a test.
fn is_allowed() -> bool {
    let allowed = Command::new("chrt").args(["--rr", "1", "true"]).output();
    let allowed = allowed.is_ok_and(|output| output.status.success());
    if !allowed {
        writeln!(std::io::stderr(), "skipped: real-time priority is not allowed").ok();
    }
    allowed
}

fn plugged_in(rate: u32) -> FixedCard {
    let card = FixedCard::new();
    card.plug_in("FLOAT_LE", rate, 2);
    card
}

fn has_real_time_thread(play: &Play) -> bool {
    play.process.threads().iter().any(|thread| {
        let stat = fs::read_to_string(thread.join("stat")).unwrap_or_default();
        // The policy is the 41st field, and the name in brackets is the second.
        let policy = stat.rsplit_once(") ").and_then(|(_, rest)| rest.split(' ').nth(38));
        policy == Some(&libc::SCHED_RR.to_string())
    })
}

#[test]
fn devices_says_that_it_got_the_priority() {
    if is_allowed() {
        let listed = Run::of(plugged_in(48_000).squelch().arg("devices")).succeeds();
        assert!(listed.stdout.contains("made at real-time priority"), "{listed:?}");
    }
}

#[test]
fn without_the_right_it_asks_rtkit_on_its_terms_and_carries_on_when_refused() {
    let card = plugged_in(48_000);
    for (tool, request) in [("busctl", "WithPID ttu "), ("dbus-send", "WithPID uint64:")] {
        let folder = Folder::default();
        let log = folder.path("log");
        let script =
            format!("#!/bin/sh\n{{ echo \"$@\"; /bin/cat /proc/$PPID/limits; }} >{log:?}\nexit 1");
        folder.write(tool, script);
        fs::set_permissions(folder.path(tool), fs::Permissions::from_mode(0o755)).unwrap();
        let mut squelch = card.squelch();
        // SAFETY: only system calls are made between the fork and the exec.
        unsafe {
            squelch.pre_exec(|| {
                libc::prctl(libc::PR_CAPBSET_DROP, CAP_SYS_NICE);
                libc::setrlimit(libc::RLIMIT_RTPRIO, &libc::rlimit { rlim_cur: 0, rlim_max: 0 });
                Ok(())
            })
        };
        let listed = Run::of(squelch.env("PATH", folder.path("")).arg("devices")).succeeds();
        assert!(listed.stdout.contains("made at normal priority"), "{listed:?}");
        assert_eq!(listed.stderr, "");

        let asked = fs::read_to_string(log).unwrap();
        let asked = Vec::from_iter(asked.split_whitespace()).join(" ");
        assert!(asked.contains(request), "{asked}");
        assert!(asked.contains("realtime timeout 100000 200000"), "{asked}");
    }
}

#[test]
fn a_song_that_is_too_heavy_loses_the_priority_and_is_not_killed() {
    if !is_allowed() {
        return;
    }
    let card = plugged_in(192_000);
    let mut squelch = card.squelch();
    // rtkit's terms, on which a thread that runs for 200 ms kills its process.
    let limit = libc::rlimit { rlim_cur: 200_000, rlim_max: 200_000 };
    // SAFETY: only a system call is made between the fork and the exec.
    unsafe {
        squelch.pre_exec(move || {
            libc::setrlimit(libc::RLIMIT_RTTIME, &limit);
            Ok(())
        })
    };
    let light = "tempo 400\ntrack a midi\na c2\n";
    let track = |n| format!("track t{n} acid{}\nt{n} c2 c3\n", " > drive > phaser".repeat(4));
    let heavy = "tempo 400\n".to_owned() + &String::from_iter((0..64).map(track));

    let mut play = Play::start(squelch, light, &["--quantize", "now", "--buffer", "1024"]);
    play.wait_for("playing", 1);
    wait_until("it has the priority", || has_real_time_thread(&play));
    saves::by_rename(&play.song(), &heavy);
    play.wait_for("too heavy", 1);
    wait_until("it has lost the priority", || !has_real_time_thread(&play));
    assert!(!play.process.has_ended());
    saves::by_rename(&play.song(), light);
    wait_until("it has the priority again", || has_real_time_thread(&play));
}
