//! The 808's amplifier of one transistor, which distorts what it passes and shuts abruptly.

use crate::dsp::BLOCK;
use crate::instruments::drums::decay::Decay;

/// The transistor's curve: it levels out, and sooner one way than the other by `lean`.
#[inline]
pub fn swing(x: f32, lean: f32) -> f32 {
    let bent = x / (1.0 + x * x).sqrt();
    bent + lean * bent * bent
}

/// An amplifier that stays wide open until its falling control voltage nears the threshold.
pub struct Gate {
    /// In multiples of the threshold.
    control: Decay,
    hold: f32,
}

impl Gate {
    pub fn new(sample_rate: f32) -> Self {
        Self { control: Decay::new(sample_rate), hold: 0.0 }
    }

    /// It is half shut after `hold` time constants, of which there may be up to 80.
    pub fn strike(&mut self, hold: f32) {
        self.hold = hold;
        self.control.strike(hold.exp());
    }

    /// The time from the strike until it passes 5%.
    pub fn set_time(&mut self, ms: f32) {
        self.control.set_time(3.0 * ms / (self.hold + 3.0));
    }

    pub fn level(&self) -> f32 {
        self.control.level().min(1.0)
    }

    /// Shapes a block, and moves on past it.
    pub fn apply(&mut self, block: &mut [f32]) {
        for (frame, sample) in block.iter_mut().enumerate().take(BLOCK) {
            let control = self.control.at(frame);
            *sample *= control / (1.0 + control);
        }
        self.control.advance(block.len());
    }
}
