//! Choosing a pane, a theme and a layout.

use crate::document::Refusal;
use crate::tui::app::{App, Outcome};
use crate::tui::focus::Focus;
use crate::tui::overlay::Item;
use crate::tui::piano::Layout;
use crate::tui::theme::Theme;

pub fn toggle(app: &mut App, focus: Focus) -> Outcome {
    if app.focus == focus { go_back(app) } else { go_to(app, focus) }
}

/// The pane that fills most of the screen.
pub fn main_pane(app: &App) -> Focus {
    match (app.mixer.is_open, app.arrangement.is_open) {
        (true, _) => Focus::Mixer,
        (_, true) => Focus::Arrangement,
        _ => Focus::Grid,
    }
}

/// From a panel to the main pane, and from there to the grid.
pub fn go_back(app: &mut App) -> Outcome {
    let main = main_pane(app);
    go_to(app, if app.focus == main { Focus::Grid } else { main })
}

fn go_to(app: &mut App, focus: Focus) -> Outcome {
    app.focus = focus;
    app.panel.pinned.take_if(|_| !matches!(focus, Focus::Sound | Focus::Mixer));
    app.document.end_gesture();
    Ok(())
}

pub fn theme(app: &mut App) -> Outcome {
    let names = Theme::names(app.prefs.folder.as_deref());
    app.pick_from(
        &app.prefs.theme.name.clone(),
        "Theme",
        names.into_iter().map(|name| Item::new(name, "")),
        |app, name| {
            let theme = Theme::find(name, app.prefs.folder.as_deref());
            app.prefs.theme = theme.map_err(|error| Refusal(error.to_string()))?;
            Ok(())
        },
    )
}

pub fn layout(app: &mut App) -> Outcome {
    app.pick("Layout", Layout::names().into_iter().map(|name| Item::new(name, "")), |app, name| {
        app.prefs.layout = Layout::named(name).map_err(Refusal)?;
        Ok(())
    })
}
