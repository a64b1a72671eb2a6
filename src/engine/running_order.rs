//! The order in which the mixer runs its channels. Beside the song's routes it must allow for those
//! that are fading out, and for the channels that the song has lost.

use super::channel::Channel;
use crate::song::Id;

/// Sorts the channels, and opens the connections that then lead to a later one. Says whether all
/// could be: a new route that would make a circle with a fading one has to wait for it.
pub fn arrange(channels: &mut [Box<Channel>]) -> bool {
    sort_by_rank(channels);
    let mut is_whole = true;
    for placed in 0..channels.len() {
        let rest = &mut channels[placed..];
        let next = first_ready(rest, |from, to| from.leads_into(to) || to.hears(from));
        is_whole &= next.is_some();
        let next = next.or_else(|| first_ready(rest, Channel::is_open_into));
        rest[..=next.unwrap_or(0)].rotate_right(1);
    }
    let mut rest = &mut *channels;
    while let Some((channel, later)) = rest.split_first_mut() {
        channel.outputs.steer(|id: Id| later.iter().rev().any(|own| own.takes_input_for(id)));
        channel.set_heard(later.iter().any(|own| own.hears(channel)));
        rest = later;
    }
    is_whole
}

/// An insertion sort allocates nothing and keeps equals in order, and the order of a sum decides
/// how it is rounded.
fn sort_by_rank(channels: &mut [Box<Channel>]) {
    for from in 1..channels.len() {
        let to = channels[..from].partition_point(|earlier| earlier.rank <= channels[from].rank);
        channels[to..=from].rotate_right(1);
    }
}

/// The first channel that has to wait for none of the others.
fn first_ready(
    channels: &[Box<Channel>],
    precedes: impl Fn(&Channel, &Channel) -> bool,
) -> Option<usize> {
    channels
        .iter()
        .position(|to| to.needs_no_other() || !channels.iter().any(|from| precedes(from, to)))
}
