//! Phrases and named chains of transforms.

use super::player::{alike, refused};

#[test]
fn a_phrase_is_a_group_wherever_it_is_defined() {
    alike("let riff = 60 62~\nt riff^ RIFF@4 riff(1,2)", "t (60 62~)^ (60 62~)@4 (60 62~)(1,2)", 2);
    alike(
        "t both\nlet both = riff (riff > rev)\nlet riff = 60 <62 64>",
        "t 60 <62 64> <62 64> 60",
        4,
    );
    alike("let back = 60 62 > rev\n  > ply(2)\nt back 64", "t 62*2 60*2 64", 2);
    alike("let clave = x..\nt 60!3 > mask(clave)", "t 60 . .", 2);
    alike("let moves = <0 5>\nt 60 > transpose(moves)", "t <60 65>", 4);
}

#[test]
fn a_chain_of_transforms_has_a_name_too() {
    let chains = "let wild = > flip > ply(2)\nlet flip = > rev\n";
    alike(&format!("{chains}t 60 62 > wild"), "t 62*2 60*2", 2);
    alike(&format!("t 60 62\n  > wild\n{chains}"), "t 62*2 60*2", 2);
    alike(&format!("{chains}t 60 62 > every(2, flip)"), "t <(62 60) (60 62)>", 2);
}

#[test]
fn a_name_that_reads_as_something_else_is_refused() {
    for (name, what) in [
        ("a", "note"),
        ("bb2", "note"),
        ("xox", "hits"),
        ("kick", "instrument"),
        ("delay", "effect"),
        ("rev", "transform"),
        ("sine", "value"),
    ] {
        refused(&format!("let {name} = 60"), &[name, what]);
    }
    refused("let riff = 60\nlet Riff = 62", &["already"]);
    refused("let riff 60", &["`=`"]);
    refused("let riff = 60\nt rif", &["`riff`"]);
    refused("let flip = > rev\nt flip", &["`> flip`"]);
    refused("let riff = 60\nt 62 > riff", &["phrase"]);
    refused("let riff = c2\nt.gain riff", &["in `riff`, for `t.gain`", "not a number"]);
    refused("let unused = c2@0", &["from 1"]);
}

#[test]
fn circles_and_names_that_double_are_refused_at_once() {
    refused("let one = 60 two\nlet two = [one]", &["circle", "`one`", "`two`"]);
    refused("let one = > two\nlet two = > one", &["circle"]);
    for (first, next) in [("60", "N N"), ("60", "<N N>"), ("60", "[N|N]"), ("> rev", "> N > N")] {
        let doubling =
            |nth| format!("let n{} = {}\n", nth + 1, next.replace('N', &format!("n{nth}")));
        let lets: String = (0..40).map(doubling).collect();
        refused(&format!("let n0 = {first}\n{lets}"), &["limit"]);
    }
}
