use super::measure::{db, gain_at, impulse};
use super::rig::{Pedal, RATE, Stereo};

fn response(settings: &str) -> Stereo {
    Pedal::new("stereo", settings).process_sides(&impulse(1.0, 24_000), &[0.0; 24_000])
}

/// Of the sum of the sides, or with `sign` −1 of their difference.
fn gain(Stereo { left, right }: &Stereo, sign: f32, hz: f64) -> f64 {
    gain_at(
        &left.iter().zip(right).map(|(left, right)| left + sign * right).collect::<Vec<_>>(),
        hz,
        RATE,
    )
}

#[test]
fn the_sum_keeps_its_level_and_the_difference_is_scaled() {
    for width in [0.0, 0.5, 1.0, 2.0] {
        for mono in ["off", "120"] {
            let output = response(&format!("width={width} mono={mono}"));
            assert!(
                [30.0, 120.0, 200.0, 9000.0]
                    .iter()
                    .all(|hz| db(gain(&output, 1.0, *hz)).abs() < 0.1)
            );
            assert!((gain(&output, -1.0, 9000.0) - width).abs() < 0.001);
        }
    }
    assert_eq!(response("").left, impulse(1.0, 24_000));
}

#[test]
fn the_difference_is_20_db_down_an_octave_below_mono() {
    for mono in [40.0, 120.0, 2000.0] {
        let down = db(gain(&response(&format!("mono={mono}")), -1.0, mono / 2.0));
        println!("stereo: {down:.1} dB an octave below {mono} Hz");
        assert!(down <= -20.0);
    }
}

#[test]
fn a_sound_on_the_left_never_leans_to_the_right() {
    let Stereo { left, right } = response("mono=200");
    assert!(
        (5..100)
            .map(|n| 10.0 * f64::from(n))
            .all(|hz| gain_at(&left, hz, RATE) > gain_at(&right, hz, RATE))
    );
}
