//! Which of several MIDI outputs a track is sent to.

use crate::song::Track;

/// One output among them all. The default is a lone output with no name.
#[derive(Clone, Debug, Default)]
pub struct Outlet {
    pub outputs: Vec<OutputName>,
    pub own: usize,
}

#[derive(Clone, Debug, Default)]
pub struct OutputName {
    /// As the flag gave it.
    pub wanted: String,
    /// The whole name of the port that was last found for it.
    pub found: String,
}

impl Outlet {
    pub fn takes(&self, track: &Track) -> bool {
        output_of(track, &self.outputs) == Some(self.own)
    }
}

/// A whole name wins over a part of one, and then the first wins.
pub fn output_of(track: &Track, outputs: &[OutputName]) -> Option<usize> {
    let Some(port) = track.port().map(str::to_lowercase) else { return Some(0) };
    let find = |is_it: &dyn Fn(String) -> bool| {
        let names =
            |output: &OutputName| [output.wanted.to_lowercase(), output.found.to_lowercase()];
        outputs.iter().position(|output| names(output).into_iter().any(is_it))
    };
    find(&|name| name == port).or_else(|| find(&|name| name.contains(&port)))
}
