//! Joins the values that arrive once a block into a line, sample by sample.

/// A coefficient that moves evenly across each block to that block's value.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ramp {
    end: Option<f32>,
}

impl Ramp {
    /// The line to `end` over `frames` samples. A new ramp starts where it is first sent.
    #[inline]
    pub fn to(&mut self, end: f32, frames: usize) -> RampBlock {
        let value = self.end.replace(end).unwrap_or(end);
        RampBlock { value, step: (end - value) / frames as f32 }
    }

    /// Whether the last block ended at `value`.
    #[inline]
    pub fn is_at(&self, value: f32) -> bool {
        self.end == Some(value)
    }
}

/// One block of a [`Ramp`].
#[derive(Clone, Copy, Debug)]
pub struct RampBlock {
    value: f32,
    step: f32,
}

impl RampBlock {
    #[inline]
    pub fn tick(&mut self) -> f32 {
        self.value += self.step;
        self.value
    }

    /// The value that the tick numbered `frame`, from 0, would give. Lets a loop vectorise.
    #[inline(always)]
    pub fn at(self, frame: usize) -> f32 {
        self.value + self.step * (frame as i32 + 1) as f32
    }

    /// What is left of it after so many frames.
    #[inline]
    pub fn after(self, frames: usize) -> Self {
        Self { value: self.value + self.step * frames as f32, ..self }
    }

    #[inline]
    pub fn is_flat(self) -> bool {
        self.step == 0.0
    }
}
