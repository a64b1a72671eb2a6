//! Looking at the edits that gave way to the file, and putting them back or dropping them.

use crate::document::Clash;
use crate::sequencer::Quantize;
use crate::text::count;
use crate::tui::app::{App, Outcome};
use crate::tui::overlay::Item;
use crate::tui::theme::Role;

pub fn list(app: &mut App) -> Outcome {
    let all = app.document.clashes().to_vec();
    let items = all
        .iter()
        .enumerate()
        .map(|(at, clash)| Item { value: at.to_string(), ..Item::new(&clash.place, &clash.yours) });
    match &all[..] {
        [] => Err("none of your edits clashes with the file".into()),
        [only] => show(app, only.clone()),
        _ => app.pick(
            "Your edits that gave way to the file",
            Vec::from_iter(items),
            move |app, at| at.parse().map_or(Ok(()), |at: usize| show(app, all[at].clone())),
        ),
    }
}

fn show(app: &mut App, clash: Clash) -> Outcome {
    let Clash { place, yours, reason, .. } = &clash;
    let text = format!("{place}\n\nYours: {yours}\n{reason}");
    app.ask(text, &[('p', "put yours back"), ('d', "drop yours")], move |app, answer| {
        let done = if answer == "p" {
            app.document.put_back(&clash).map(|()| "put back")
        } else {
            app.document.drop_clash(&clash).map(|()| "dropped")
        }?;
        app.catch_up(Quantize::Now);
        let next = match app.document.clashes().len() {
            0 => format!("{} undoes", app.key_for("undo")),
            left => format!("{} shows {left} more", app.key_for("clashes")),
        };
        app.say(Role::Success, format!("{done} your edit of {}; {next}", clash.place));
        Ok(())
    })
}

/// Goes on to `leave` unless there are clashes that the user wants to see first.
pub fn confirm_leaving(app: &mut App, leave: fn(&mut App) -> Outcome) -> Outcome {
    let clashes = app.document.clashes().len() as u64;
    if clashes == 0 {
        return leave(app);
    }
    let text = format!("Quitting would lose {} that gave way to the file.", count(clashes, "edit"));
    app.ask(text, &[('l', "look first"), ('d', "drop, and quit")], move |app, answer| {
        if answer == "l" { list(app) } else { leave(app) }
    })
}
