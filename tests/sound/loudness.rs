//! The loudness meter, against the `ebur128` crate.

use ebur128::{EbuR128, Mode};
use squelch::dsp::loudness::LoudnessMeter;
use squelch::dsp::noise::Noise;

#[test]
fn loud_and_quiet_passages_measure_as_in_the_reference() {
    for rate in [8000, 44_100, 192_000] {
        let mut noise = Noise::new(rate.into());
        // Half-seconds on both sides of each gate.
        let gains = [0.3, 0.0, 0.02, 1e-4, 0.5, 0.1, 0.003, 0.25];
        let frames = Vec::from_iter((0..4 * rate).map(|n| {
            let bass = (n as f32 * 300.0 / rate as f32).sin();
            [noise.tick(), bass].map(|sample| sample * gains[(2 * n / rate) as usize])
        }));
        let mut meter = LoudnessMeter::new(rate);
        frames.chunks(777).for_each(|chunk| meter.add(chunk));
        let mut reference = EbuR128::new(2, rate, Mode::I | Mode::S).unwrap();
        reference.add_frames_f32(frames.as_flattened()).unwrap();
        assert!((meter.integrated().unwrap() - reference.loudness_global().unwrap()).abs() < 0.001);
        assert!(
            (meter.short_term().unwrap() - reference.loudness_shortterm().unwrap()).abs() < 0.001
        );
    }
}
