//! The `automation` blocks: parameter lanes that run along the whole arrangement.

use std::sync::Arc;

use super::check::Check;
use super::lanes;
use super::rack::Rack;
use super::scope::Scope;
use super::syntax::PatternDecl;
use crate::song::{Form, Lanes, Node, limits};

/// The lanes of each channel.
pub fn read<'a>(
    check: &mut Check<'a>,
    blocks: &mut [PatternDecl],
    rack: &Rack,
    scope: &Scope<'a>,
) -> Vec<Arc<Lanes>> {
    let none = Arc::new(Lanes::default());
    let mut parts = vec![none; rack.channels.len()];
    let lines = blocks.iter_mut().flat_map(|block| &mut block.lanes).filter_map(|line| {
        let is_of_values = line.steps.name.of(check.text).contains('.');
        if !is_of_values {
            let name = check.quote(line.steps.name);
            let help = "write `TRACK.PARAMETER`, or begin a `pattern` above this line for notes";
            check.error(
                line.steps.name,
                format!(
                    "{name} is in the `automation` block, which has only parameter lanes; {help}"
                ),
            );
        }
        is_of_values.then_some(line)
    });
    let lines: Vec<_> = lines.collect();
    check.most_steps = limits::AUTOMATION_STEPS;
    lanes::read_lines(check, lines, &mut parts, rack, scope, false);
    check.most_steps = limits::STEPS;
    for (_, lane) in parts.iter().flat_map(|lanes| &lanes.controls) {
        // The sequencer follows a value through its ties one at a time, and only so far.
        let most = limits::STEPS as f64 / f64::from(lane.density.max(1));
        if let Some(node) = lane.root.descendants().find(|node| ties_in_a_row(node) >= most) {
            let help = "write a long value with `@`, as in `300~@8191 3000`";
            check.error(node.source, format!("this is too many ties in a row; {help}"));
        }
    }
    parts
}

/// The longest run of a node's own parts that hold nothing but ties, in tokens.
fn ties_in_a_row<T>(node: &Node<T>) -> f64 {
    let is_only_ties = |node: &Node<T>| node.has_ties() && node.words().next().is_none();
    match &node.form {
        _ if is_only_ties(node) => node.tokens(),
        Form::Sequence(sequence) if node.has_ties() => {
            let runs = sequence.parts().scan(0.0, |run, part| {
                *run = if is_only_ties(part) { *run + part.tokens() } else { 0.0 };
                Some(*run)
            });
            runs.fold(0.0, f64::max)
        }
        _ => 0.0,
    }
}
