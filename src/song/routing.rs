//! The order in which sound passes through the channels.

use std::collections::HashMap;

use super::Channel;

/// The indices of channels of which each needs the sound of the one before, and the first that of
/// the last.
#[derive(Debug, PartialEq, Eq)]
pub struct Circle(pub Vec<usize>);

/// The channels' indices, each after those of all that feed it or that it listens to.
pub fn signal_order(channels: &[Channel]) -> Result<Vec<usize>, Circle> {
    let index: HashMap<_, _> = channels.iter().map(Channel::id).zip(0..).collect();
    let mut inputs = vec![Vec::new(); channels.len()];
    for (part, strip) in channels.iter().map(Channel::strip).enumerate() {
        strip.feeds().filter_map(|id| index.get(&id)).for_each(|&fed| inputs[fed].push(part));
        inputs[part].extend(strip.listens_to().filter_map(|id| index.get(&id)));
    }
    let mut walk = Walk { inputs: &inputs, order: Vec::new(), path: Vec::new() };
    (0..channels.len()).try_for_each(|part| walk.visit(part))?;
    Ok(walk.order)
}

struct Walk<'a> {
    inputs: &'a [Vec<usize>],
    order: Vec<usize>,
    /// The channels that are waiting, each for the next.
    path: Vec<usize>,
}

impl Walk<'_> {
    fn visit(&mut self, part: usize) -> Result<(), Circle> {
        if let Some(first) = self.path.iter().position(|&waiting| waiting == part) {
            let rest = self.path[first + 1..].iter().rev().copied();
            return Err(Circle([part].into_iter().chain(rest).collect()));
        }
        if !self.order.contains(&part) {
            self.path.push(part);
            self.inputs[part].iter().try_for_each(|&input| self.visit(input))?;
            self.path.pop();
            self.order.push(part);
        }
        Ok(())
    }
}
