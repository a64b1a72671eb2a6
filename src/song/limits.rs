//! The sizes past which a song is refused.

pub const FILE_BYTES: usize = 4 << 20;
/// A file or a folder that the song names, both on the disk and decoded.
pub const ASSET_BYTES: usize = 256 << 20;
/// The audio files of one folder.
pub const FOLDER_FILES: usize = 1024;
/// The files that a song includes, which share its `FILE_BYTES`.
pub const INCLUDES: usize = 64;
pub const TRACKS: usize = 64;
/// The buses and the sends together.
pub const BUSES: usize = 32;
/// The tracks, the buses and sends, and the master.
pub const CHANNELS: usize = TRACKS + BUSES + 1;
pub const EFFECTS: usize = 16;
pub const PATTERNS: usize = 4096;
pub const MAPS: usize = 1024;
pub const STEPS: u64 = 4096;
/// The sixteenths in a lane of the `automation` block.
pub const AUTOMATION_STEPS: u64 = 1 << 20;
pub const NESTING: usize = 32;
pub const EVENTS_PER_STEP: u64 = 256;
/// The transforms that one note goes through, with those inside others.
pub const TRANSFORMS: usize = 32;
/// The tokens that are read to play one step of a transformed lane.
pub const READS_PER_STEP: u64 = 1 << 18;
/// The notes of one chord that `arp` plays, from the lowest up.
pub const ARPEGGIO_NOTES: usize = 32;
/// The words that phrases stand for in one lane.
pub const PHRASE_WORDS: usize = 1 << 16;
/// The words that phrases and the transforms of inherited lanes copy, in a whole song.
pub const COPIED_WORDS: usize = 1 << 20;
/// Plays of patterns in one pass through the song: few enough that no count of steps overflows.
pub const PLAYS: u64 = 1_000_000_000_000;
/// In quarter notes a minute.
pub const SLOWEST_TEMPO: f64 = 20.0;
pub const FASTEST_TEMPO: f64 = 400.0;
/// For `render` and `export`.
pub const SECONDS: f64 = 24.0 * 3600.0;
