//! Ableton Link against LinkHut, Ableton's own example. Link multicasts on every interface, so the
//! test runs itself again in a new network namespace, whose one cable leads to the peer's.

use std::fs::{self, File};
use std::io::Write;
use std::process::Command;

use squelch::live::sync::ClockState;
use squelch::live::{AudioOptions, ClockSource, Player, PlayerCommand, PortOptions};
use squelch::sequencer::{Course, Quantize};

use super::clock_ports::{Typed, finish};
use super::jack::{self, Jack};
use super::rig::song;
use crate::common::{BINARY, Folder, Run, have};
use crate::live::process::{Play, wait_until};

const TEST: &str = "hardware::link::a_real_peer_shares_tempo_phase_start_and_stop";
/// Set for the run in the namespace.
const INSIDE: &str = "SQUELCH_TEST_IN_NAMESPACE";
const SONG: &str = "tempo 97\ntrack a midi\npattern p steps=16\n a c2\n";
const PEER: &str = "until ip addr add 10.99.0.2/24 dev theirs 2>/dev/null; do sleep 0.05; done; \
    ip link set theirs up; exec LinkHut";

/// A shell in a new namespace, with `ip` on its path.
fn unshared(mut command: Command, script: &str) -> Command {
    command.args(["-rn", "sh", "-c", &format!("PATH=$PATH:/usr/sbin:/sbin; {script}")]);
    command
}

fn namespace(process: &str) -> std::path::PathBuf {
    fs::read_link(format!("/proc/{process}/ns/net")).unwrap()
}

#[test]
fn a_real_peer_shares_tempo_phase_start_and_stop() {
    if let Some(outside) = std::env::var_os(INSIDE) {
        let routes = fs::read_to_string("/proc/self/net/route").unwrap();
        assert!(namespace("self") != outside && routes.lines().count() <= 1, "there is a way out");
        return play_with_a_peer();
    }
    if !["LinkHut", "unshare"].into_iter().all(have) {
        return;
    }
    let mut probe =
        unshared(Command::new("unshare"), "ip link add ours type veth peer name theirs");
    let probe = Run::of(&mut probe);
    if probe.status != Some(0) {
        let why = probe.stderr.trim();
        writeln!(std::io::stderr(), "skipped: cannot make a network namespace for Link: {why}")
            .ok();
        return;
    }
    let _turn = jack::turn();
    let mut inside = unshared(Command::new("unshare"), &format!("exec \"$0\" --exact {TEST}"));
    let run = Run::of(inside.arg(std::env::current_exe().unwrap()).env(INSIDE, namespace("self")));
    assert!(run.stdout.contains(" 1 passed"), "{}{}", run.stdout, run.stderr);
    std::io::stderr().write_all(run.stderr.as_bytes()).ok();
}

#[derive(Debug, Default)]
struct PeerState {
    is_enabled: bool,
    is_playing: bool,
    tempo: f64,
    beats: f64,
}

/// From the last whole line: enabled | num peers | quantum | start stop sync | tempo | beats | metro
fn read_peer(folder: &Folder) -> Option<PeerState> {
    let log = String::from_utf8(folder.read("peer")).unwrap();
    let columns: Vec<_> = log.rsplit('\r').nth(1)?.split('|').map(str::trim).collect();
    Some(PeerState {
        is_enabled: *columns.first()? == "yes",
        is_playing: columns.get(3)?.contains("playing"),
        tempo: columns.get(4)?.parse().ok()?,
        beats: columns.get(5)?.parse().ok()?,
    })
}

fn play_with_a_peer() {
    // LinkHut takes its time from a sound card.
    let Some(jack) = Jack::start() else { return };
    let folder = Folder::default();
    let log = File::create(folder.path("peer")).unwrap();
    let mut hut = Typed::spawn(unshared(jack.command("unshare"), PEER).stdout(log));
    wait_until("the peer has a namespace", || {
        namespace(&hut.id().to_string()) != namespace("self")
    });
    let cable = format!(
        "ip link add ours type veth peer name theirs netns {} && \
         ip addr add 10.99.0.1/24 dev ours && ip link set ours up",
        hut.id()
    );
    Run::of(Command::new("sh").args(["-c", &cable])).succeeds();
    let peer = || read_peer(&folder).unwrap_or_default();
    wait_until("the peer runs", || peer().tempo == 120.0);
    hut.types(if peer().is_enabled { "s" } else { "as" });
    // Of two sessions that are about as old, either may win.
    wait_until("the peer's session is the older", || peer().is_enabled && peer().beats > 6.0);

    let audio = AudioOptions { no_audio: true, ..Default::default() };
    let player = Player::start(&audio, song(SONG)).unwrap();
    player.follow_clock(&PortOptions { follow: Some(ClockSource::Link), ..Default::default() });
    let has_tempo = |tempo| player.status().clock.is_some_and(|clock| clock.tempo == Some(tempo));
    wait_until("we take the peer's tempo", || has_tempo(120.0));
    assert_eq!(player.status().clock.unwrap().state, ClockState::Link { peers: 1 });

    // Begun in the middle of the peer's bar, each of our steps must be heard in the peer's same one.
    let shares_the_bar = || {
        let mut agreed = std::collections::BTreeSet::new();
        wait_until("the bars agree", || {
            let step = player.status().playhead.map(|playhead| playhead.step.index);
            agreed.extend(step.filter(|step| *step == (4.0 * peer().beats.rem_euclid(4.0)) as u32));
            agreed.len() >= 12
        });
    };
    wait_until("the peer is in mid-bar", || (1.0..2.5).contains(&peer().beats.rem_euclid(4.0)));
    player.send(PlayerCommand::Play(Course::Song(0)));
    wait_until("the peer starts", || peer().is_playing);
    shares_the_bar();

    player.send(PlayerCommand::Song(song(&SONG.replace("97", "180")), Quantize::Bar));
    wait_until("the peer takes our tempo", || peer().tempo == 180.0);
    hut.types("e");
    wait_until("we play at the peer's", || {
        player.status().playhead.is_some_and(|playhead| playhead.step.tempo == 181.0)
    });

    hut.types(" ");
    wait_until("the peer stops us", || !player.status().playing);
    hut.types(" ");
    wait_until("the peer starts us", || player.status().playing);
    shares_the_bar();
    player.send(PlayerCommand::Stop);
    wait_until("we stop the peer", || !peer().is_playing);
    drop(player);
    // Left alone, the peer founds a new session, which must again be the older.
    let left_at = peer().beats;
    wait_until("the peer has been alone for a while", || peer().beats > left_at + 6.0);

    let play = Play::start(jack.command(BINARY), SONG, &["--no-audio", "--link"]);
    play.wait_for("Link has 1 peer, at 181 BPM", 1);
    wait_until("`play` starts the peer", || peer().is_playing);
    hut.quit("q");
    play.wait_for("Link has no peers; keeping 181 BPM", 1);
    finish(play);
}
