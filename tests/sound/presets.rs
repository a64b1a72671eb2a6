//! The presets of `acid` and `synth`.

use squelch::{Song, instruments};

use super::measure::{db, peak};

#[test]
fn each_has_eight_or_more_that_peak_within_5_db_of_minus_12() {
    for (instrument, note) in [("acid", "c2"), ("synth", "c3")] {
        let presets = instruments::find(instrument).unwrap().presets;
        assert!(presets.len() >= 8);
        for name in presets.iter().map(|preset| preset.name) {
            let text = format!("track t {instrument} preset={name}\nt {note}@16");
            let frames = Song::parse(&text).unwrap().frames(48_000).unwrap();
            let top = db(peak(&Vec::from_iter(frames.take(96_000).map(|frame| frame[0]))));
            println!("{instrument} {name}: {top:.1} dBFS");
            assert!((top + 12.0).abs() < 5.0, "{instrument} {name}: {top}");
        }
    }
}
