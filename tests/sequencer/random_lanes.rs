//! Random lanes and chains of transforms, as text, for a pitched track in a song with a scale.

use proptest::prelude::*;
use proptest::sample::select;
use squelch::song::transform::{self, ParameterKind, TransformKind};

/// Notes, rests and long notes that all begin and end on steps, within the pass.
pub fn whole_steps() -> impl Strategy<Value = String> {
    let steps = ["0", "2^", "4~", "g3", ".", "5@2", "3 _ _", "<1 6>", "0'triad", "7?", "[1|2]"];
    prop::collection::vec(select(steps.to_vec()), 1..7).prop_map(|steps| steps.join(" "))
}

pub fn any_steps() -> impl Strategy<Value = String> {
    let steps = [
        "_",
        "_~",
        "[0 2 4]",
        "3*<1 2>",
        "1(3,5)",
        "[0 1,4]@3",
        "0..2",
        "(1 2 > slow(3))",
        "[_,5]",
    ];
    let step = prop_oneof![whole_steps(), select(steps.to_vec()).prop_map(String::from)];
    prop::collection::vec(step, 1..4).prop_map(|steps| steps.join(" "))
}

fn argument(kind: ParameterKind, depth: u32) -> BoxedStrategy<String> {
    let among = |all: &[&'static str], fits: &dyn Fn(f64) -> bool| {
        let value = |word: &str| squelch::lang::words::number(word).unwrap().value;
        let words: Vec<_> = all.iter().copied().filter(|word| fits(value(word))).collect();
        (select(words.clone()), select(words), 0..6)
            .prop_map(|(one, other, form)| match form {
                0 => format!("<{one} {other}>"),
                1 => format!("[{one}|{other}]"),
                _ => one.into(),
            })
            .boxed()
    };
    match kind {
        ParameterKind::Whole(least, most) => {
            among(&["-2", "1", "2", "3"], &|own| (least.into()..=most.into()).contains(&own))
        }
        ParameterKind::Number(least, most) => {
            among(&["-1", "1/3", "0.5", "1", "3/2", "2", "5"], &|own| (least..=most).contains(&own))
        }
        ParameterKind::Note => Just("f3".into()).boxed(),
        ParameterKind::Word(words) => select(words).prop_map(String::from).boxed(),
        ParameterKind::Hits => select(vec!["x..", "X.x_", "x(3,8)", "x? x*2", "<x. .x> > rev"])
            .prop_map(String::from)
            .boxed(),
        ParameterKind::Chain => chain_of(depth - 1, 1..3),
    }
}

fn call(kind: &'static TransformKind, depth: u32) -> impl Strategy<Value = String> {
    let arguments: Vec<_> = kind.parameters.iter().map(|own| argument(own.kind, depth)).collect();
    arguments.prop_map(|arguments| match arguments[..] {
        [] => kind.name.into(),
        _ => format!("{}({})", kind.name, arguments.join(", ")),
    })
}

fn chain_of(depth: u32, length: std::ops::Range<usize>) -> BoxedStrategy<String> {
    let is_simple =
        |kind: &&TransformKind| kind.parameters.iter().all(|own| own.kind != ParameterKind::Chain);
    let kinds: Vec<_> =
        transform::ALL.into_iter().filter(|kind| depth > 0 || is_simple(kind)).collect();
    let one = select(kinds).prop_flat_map(move |kind| call(kind, depth));
    prop::collection::vec(one, length).prop_map(|calls| calls.join(" > ")).boxed()
}

/// Any transforms of the table, with arrows between them.
pub fn chain() -> BoxedStrategy<String> {
    chain_of(2, 1..5)
}

/// Steps and a chain.
pub fn lane() -> impl Strategy<Value = String> {
    (any_steps(), chain()).prop_map(|(steps, chain)| format!("{steps} > {chain}"))
}
