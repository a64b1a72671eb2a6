//! Building a chord on a note.

use super::audition::audition;
use super::selection::change_steps;
use crate::lang::chords::{self, Chord};
use crate::lang::lane::{Notation, Step};
use crate::song::Pitch;
use crate::tui::app::{App, Outcome};
use crate::tui::overlay::Item;

/// Each chord's label, its name in the language, and whether its notes are spelled with flats.
const CHORDS: [(&str, &str, bool); 10] = [
    ("minor", "min", true),
    ("major", "maj", false),
    ("minor 7", "min7", true),
    ("major 7", "maj7", false),
    ("dominant 7", "7", false),
    ("minor 9", "min9", true),
    ("suspended 2", "sus2", false),
    ("suspended 4", "sus4", false),
    ("diminished", "dim", true),
    ("fifth", "5", false),
];
const IN_THE_SCALE: [&str; 3] = ["triad", "seventh", "ninth"];

pub fn choose(app: &mut App) -> Outcome {
    let has_degrees = app.editor.grid.notation(app.lane()?.key).writes_degrees;
    let stacked = IN_THE_SCALE
        .iter()
        .filter(|_| has_degrees)
        .map(|name| Item::new(*name, "Thirds, stacked in the scale"));
    let fixed = CHORDS.map(|(label, ..)| Item::new(label, ""));
    app.pick("Chord", stacked.chain(fixed), |app, label| {
        let found = CHORDS.iter().find(|own| own.0 == label);
        let (name, flats) = found.map_or((label, false), |(_, name, flats)| (name, *flats));
        let is_selection = app.editor.cursor.anchor.is_some();
        change_steps(app, None, |_, notation, step| match notation.keys(step).into_iter().min() {
            Some(root) => {
                Ok(step.with_head(&on(root, notation.index(step), name, flats, notation)?))
            }
            None if is_selection => Ok(step.clone()),
            None => Err("enter the chord's root note first".into()),
        })?;
        audition(app);
        Ok(())
    })
}

/// On a degree a chord is written by its name, so that it follows the scale. Otherwise its notes
/// are written out.
fn on(
    root: u8,
    index: Option<u16>,
    name: &str,
    flats: bool,
    notation: Notation,
) -> Result<Step, String> {
    if notation.writes_degrees && index.is_none() {
        return chords::join(&notation.note(root).to_string(), name).parse();
    }
    let root = index.map_or(Pitch::Note(root), |index| Pitch::Indexed { index, key: Some(root) });
    let notes = Chord::find(name).and_then(|chord| chord.on(root));
    let notes = notes.ok_or("that chord does not fit on this note")?.into_iter();
    Ok(Step::chord(notes.map(|pitch| Notation { flats, ..notation }.step_of(pitch))))
}
