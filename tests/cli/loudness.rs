//! The master's ceiling, `--loudness` and `--wrap`, with ffmpeg as the outside meter.

use super::render::read_wav;
use crate::common::{Folder, Run, have};

const SONG: &str = "tempo 140
track bd kick
track hh hat pan=0.3
track cp clap > reverb decay=900ms
track bass acid cutoff=2500 reso=0.9 > drive amount=0.8
bd x...!4
hh x.ox!4
cp ....x.......x.x.
bass (c2^ c3~ eb2 c2)!4
song main!3
";

/// Integrated loudness and true peak.
pub fn ffmpeg(folder: &Folder, name: &str) -> [f64; 2] {
    let filter = "ebur128=peak=true:metadata=1,ametadata=print:file=-";
    let run = Run::of(
        folder
            .program("ffmpeg")
            .args(["-v", "error", "-i", name, "-af", filter, "-f", "null", "-"]),
    );
    let last = |key: &str| -> f64 {
        let key = format!("lavfi.r128.{key}=");
        run.stdout.lines().rev().find_map(|line| line.strip_prefix(&key)).unwrap().parse().unwrap()
    };
    [last("I"), 20.0 * last("true_peaks_ch0").max(last("true_peaks_ch1")).log10()]
}

/// The figure before `unit` in what `render` printed.
pub fn printed(run: &Run, unit: &str) -> f64 {
    run.stdout
        .split_once(unit)
        .unwrap()
        .0
        .trim_end()
        .rsplit([' ', '('])
        .next()
        .unwrap()
        .parse()
        .unwrap()
}

#[test]
fn the_true_peak_holds_with_18_db_of_push_and_is_printed_with_the_loudness() {
    if !have("ffmpeg") {
        return;
    }
    for (ceiling, rate) in [(-1.0, 48_000), (-0.3, 44_100), (-12.0, 96_000)] {
        let folder = Folder::with_song(format!("{SONG}master gain=18 ceiling={ceiling}"));
        let run = folder.run(&format!("render song.acid --rate {rate} --tail 1")).succeeds();
        let [lufs, true_peak] = ffmpeg(&folder, "song.wav");
        println!("{}: ffmpeg finds {lufs:.2} LUFS and {true_peak:.3} dBTP", run.stdout.trim());
        assert!((ceiling - 0.2..=ceiling + 0.1).contains(&true_peak));
        assert!((printed(&run, "LUFS") - lufs).abs() <= 0.2);
        assert!((printed(&run, "dBTP") - true_peak).abs() <= 0.2);
    }
}

#[test]
fn the_loudness_that_is_asked_for_is_met_under_the_ceiling() {
    if !have("ffmpeg") {
        return;
    }
    let folder = Folder::with_song(SONG);
    for (wanted, flags) in [(-23.0, ""), (-9.0, ""), (-10.0, "--wrap")] {
        folder.run(&format!("render song.acid --loudness {wanted} {flags}")).succeeds();
        let [lufs, true_peak] = ffmpeg(&folder, "song.wav");
        println!("asked for {wanted} LUFS: ffmpeg finds {lufs:.2} LUFS and {true_peak:.3} dBTP");
        assert!((lufs - wanted).abs() <= 0.2 && true_peak <= -0.9);
    }
}

#[test]
fn a_loudness_that_cannot_be_had_is_refused_and_nothing_is_written() {
    let folder = Folder::with_song("track bd kick\nbd x.......\nmaster ceiling=-12");
    folder.run("render song.acid --loudness -6").fails(&["-6", "LUFS", "at most"]);
    folder.write("song.acid", "track bd kick mute=on\nbd x.......");
    folder.run("render song.acid --loudness -14").fails(&["silent"]);
    assert_eq!(folder.run("render song.acid --loudness 9").status, Some(2));
    assert_eq!(folder.names(), ["song.acid"]);
}

#[test]
fn a_wrapped_file_is_what_the_song_settles_to_when_it_loops() {
    // The delay's tail goes round the half second of the song several times.
    for master in ["", "master gain=15"] {
        let text = format!(
            "track t fm route=\"1\" > delay time=300 feedback=0.4 mix=0.5\nt . c4 . g4\n{master}"
        );
        let folder = Folder::with_song(text);
        folder.run("render song.acid --bits 32 --wrap --stems parts").succeeds();
        folder.run("render song.acid --bits 32 --loops 16 --tail 0 -o long.wav").succeeds();
        let read = |name| read_wav(&folder.path(name)).1;
        let (wrapped, long) = (read("song.wav"), read("long.wav"));
        assert_eq!((wrapped.len(), read("parts/t.wav").len()), (24_000, 24_000));
        let errors =
            wrapped.iter().zip(&long[14 * 24_000..]).map(|(one, other)| (one[0] - other[0]).abs());
        let worst = errors.fold(0.0, f64::max);
        assert!(
            worst < 0.002 && wrapped[..2000].iter().any(|frame| frame[0].abs() > 0.01),
            "{worst}"
        );
        assert!(!master.is_empty() || read("parts/t.wav") == wrapped);
    }
}
