//! Seeded noise, so that a render repeats bit for bit.

/// The SplitMix64 finaliser: every bit of the input moves every bit of the output.
#[inline]
pub const fn scramble(x: u64) -> u64 {
    let x = x.wrapping_add(0x9E37_79B9_7F4A_7C15);
    let x = (x ^ (x >> 30)).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94D0_49BB_1331_11EB);
    x ^ (x >> 31)
}

/// White noise, even from −1 to 1.
#[derive(Clone, Copy, Debug)]
pub struct Noise(u64);

impl Noise {
    pub fn new(seed: u64) -> Self {
        Self(scramble(seed))
    }

    #[inline]
    pub fn tick(&mut self) -> f32 {
        // Knuth's MMIX generator, of which only the high bits are good.
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 32) as i32 as f32 / -(i32::MIN as f32)
    }
}
