//! Files of other programs: bytes in, bytes out.

pub(crate) mod abl;
pub mod audio;
pub(crate) mod bassline;
mod bytes;
mod clock_time;
pub mod dx7;
mod error;
mod excerpt;
pub(crate) mod flac;
pub mod midi;
mod pcm;
pub mod tb03;
pub mod td3;
pub mod wav;

pub use clock_time::clock_time;
pub use error::{ReadError, WriteError};
pub use excerpt::{Excerpt, Progress};
