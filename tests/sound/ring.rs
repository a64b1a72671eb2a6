use super::measure::{Spectrum, db, sine};
use super::rig::{Pedal, RATE};

fn spectrum(hz: f64, settings: &str, rate: f32) -> Spectrum {
    let heard = Pedal::build("ring", settings, rate).process(&sine(hz, 1.0, 0.7, rate)).left;
    Spectrum::of(&heard[(0.4 * rate) as usize..], rate)
}

#[test]
fn it_gives_the_sum_and_the_difference_and_nothing_else() {
    for rate in [44_100.0, 48_000.0, 192_000.0] {
        let heard = spectrum(3000.0, "freq=1130 mix=1", rate);
        for hz in [1870.0, 4130.0] {
            assert!(db(heard.amplitude(hz) / 0.5).abs() < 0.01);
        }
        let others = heard.band(0.0, 1830.0) + heard.band(1910.0, 4090.0) + heard.band(4170.0, 1e6);
        println!("ring at {rate} Hz: all else is at {:.0} dB", db((others / 0.25).sqrt()));
        assert!(db((others / 0.25).sqrt()) < -90.0);
    }
}

#[test]
fn a_sum_above_nyquist_is_70_db_down() {
    let mut worst = f64::MIN;
    for rate in [44_100.0, 48_000.0] {
        let nyquist = f64::from(rate) / 2.0;
        for above in [60.0, 200.0, 400.0, 700.0, 1000.0, 1400.0, 2000.0, 4000.0, 7000.0] {
            let heard = spectrum(nyquist + above - 11_000.0, "freq=11000 mix=1", rate);
            worst = worst.max(db(heard.amplitude(nyquist - above) / 0.5));
        }
    }
    println!("ring: a sum above Nyquist folds back at {worst:.0} dB or less");
    assert!(worst < -70.0);
}

#[test]
fn a_note_in_tune_with_it_makes_no_dc() {
    let heard = Pedal::new("ring", "freq=1000 mix=1").process(&sine(1000.0, 1.0, 1.0, RATE)).left;
    assert!((heard[24_000..].iter().sum::<f32>() / 24_000.0).abs() < 1e-4);
}

#[test]
fn mix_keeps_the_rest_of_the_dry_sound() {
    let heard = spectrum(3000.0, "freq=1130 mix=0.25", RATE);
    assert!((heard.amplitude(3000.0) - 0.75).abs() < 1e-3);
    assert!((heard.amplitude(4130.0) - 0.125).abs() < 1e-3);
}
