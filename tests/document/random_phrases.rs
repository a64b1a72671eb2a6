//! Random edits of steps, in songs with phrases and transforms.

use squelch::document::{Column, Document, ParsedSong, Refusal};
use squelch::lang::lane::{Choices, LaneKind};
use squelch::lang::syntax::LaneKey;
use squelch::text::Splices;

use super::random::{comments, played};
use super::random_songs::Dice;
use super::table::{document, parsed, steps};

const SONGS: u64 = 100;
const EDITS: usize = 8;
const COUNTS: u64 = 48;

/// What each lane of each pattern plays, apart from one lane.
fn lanes(s: &ParsedSong, but: Option<LaneKey>) -> Vec<Vec<String>> {
    let all = (0..s.song.patterns.len())
        .flat_map(|at| s.lane_keys(at).into_iter().map(move |key| (at, key)));
    let others = all.filter(|(_, key)| Some(*key) != but);
    others.flat_map(|(at, key)| (0..COUNTS).map(move |count| played(s, at, key, count))).collect()
}

fn write(s: &ParsedSong, column: Column, row: u32, dice: &mut Dice) -> Result<ParsedSong, Refusal> {
    let new = steps(&[dice.pick(match s.lane_kind(column.key) {
        LaneKind::Notes => &["6", "1^", "."],
        LaneKind::Hits => &["x", "O", "."],
        LaneKind::Values(_) => &["0", "0.25", "."],
    })])?;
    let mut splices = Splices::new(&s.text);
    let news = s.write_steps(&mut splices, column, row, &new, Choices::Shown)?;
    let after = parsed(&splices.finish());
    println!("{} at {row} gives {news:?}:\n{}", new[0], after.text);
    assert_eq!(after.steps(column, row..row + 1, Choices::Shown)?, new);
    if !news.is_some_and(|news| news.contains("changed phrase")) {
        assert!(lanes(s, Some(column.key)) == lanes(&after, Some(column.key)));
        assert_eq!(s.text.split("pattern a").next(), after.text.split("pattern a").next());
    }
    Ok(after)
}

fn edit(s: &ParsedSong, dice: &mut Dice) -> Result<ParsedSong, Refusal> {
    let pattern = dice.below(s.song.patterns.len());
    let (key, length) = (dice.pick(&s.lane_keys(pattern)), s.song.patterns[pattern].steps);
    let column = Column { pattern, key, top: u64::from(length) * dice.below(3) as u64 };
    let (row, kind) = (dice.below(length as usize) as u32, dice.below(6));
    let rows = row..length.min(row + 1 + dice.below(4) as u32);
    println!("edit {kind} of {column:?} in {rows:?} of\n{}", s.text);
    let after = match kind {
        0 => parsed(&s.detach(column, rows)?),
        1 => parsed(&s.name_rows(column, rows, &s.fresh_phrase_name())?),
        _ => return write(s, column, row, dice),
    };
    assert!(lanes(s, None) == lanes(&after, None), "{}", after.text);
    Ok(after)
}

fn lengths(s: &ParsedSong) -> Vec<u32> {
    s.song.patterns.iter().map(|pattern| pattern.steps).collect()
}

#[test]
fn an_edit_reaches_other_lanes_only_through_a_phrase_and_says_so() {
    let mut intricate = 0;
    for seed in 0..SONGS {
        let dice = &mut Dice(seed);
        let mut before = parsed(&dice.song_with_phrases());
        for _ in 0..EDITS {
            match edit(&before, dice) {
                Ok(after) => {
                    assert_eq!(
                        (comments(&before), lengths(&before)),
                        (comments(&after), lengths(&after))
                    );
                    before = after;
                }
                Err(Refusal(why)) if why.contains("no phrase") || why.contains("round the end") => {
                }
                Err(Refusal(why)) if why.contains("too intricate") => intricate += 1,
                Err(refusal) => panic!("{refusal}"),
            }
        }
    }
    println!("{intricate} edits were too intricate");
    assert!(intricate * 20 < SONGS as usize * EDITS);
}

fn merged(base: &str, ours: &str, theirs: &str) -> Document {
    let mut document = document(base);
    document.edit(ours.into(), None).unwrap();
    document.take_file(theirs.into());
    document
}

#[test]
fn no_edit_clashes_with_a_new_layout() {
    for seed in 0..SONGS {
        let dice = &mut Dice(seed);
        let base = parsed(&dice.song_with_phrases());
        let ours = (0..3).fold(base.clone(), |s, _| edit(&s, dice).unwrap_or(s));
        let document = merged(&base.text, &ours.text, &base.text.replace(' ', "  "));
        assert_eq!(document.clashes(), [], "{}", ours.text);
        assert!(
            lanes(&parsed(document.text()), None) == lanes(&ours, None),
            "{}\n{}",
            ours.text,
            document.text()
        );
    }
}
