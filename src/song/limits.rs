//! The sizes past which a song is refused.

pub const FILE_BYTES: usize = 4 << 20;
/// A file that the song names, both on the disk and decoded.
pub const ASSET_BYTES: usize = 256 << 20;
pub const TRACKS: usize = 64;
/// The tracks and the master.
pub const CHANNELS: usize = TRACKS + 1;
pub const EFFECTS: usize = 16;
pub const PATTERNS: usize = 4096;
pub const STEPS: u64 = 4096;
pub const NESTING: usize = 32;
pub const EVENTS_PER_STEP: u64 = 256;
/// Plays of patterns in one pass through the song: few enough that no count of steps overflows.
pub const PLAYS: u64 = 1_000_000_000_000;
/// For `render` and `export`.
pub const SECONDS: f64 = 24.0 * 3600.0;
