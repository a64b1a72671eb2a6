//! The song's text, a line at a time.

use super::table::commands;
use crate::text::Span;
use crate::tui::app::{App, Outcome};
use crate::tui::focus::Focus;
use crate::tui::line_edit::LineEdit;

commands! { Some(Focus::Source);
    "line-up" "up k" "Select the line above" => |app| app.source.select_line(app.document.text(), -1),
    "line-down" "down j" "Select the line below" => |app| app.source.select_line(app.document.text(), 1),
    "lines-up" "pageup" "Up 16 lines" => |app| app.source.select_line(app.document.text(), -16),
    "lines-down" "pagedown" "Down 16 lines" => |app| app.source.select_line(app.document.text(), 16),
    "first-line" "home" "Select the first line" => |app| app.source.select_line(app.document.text(), isize::MIN),
    "last-line" "end" "Select the last line" => |app| app.source.select_line(app.document.text(), isize::MAX),
    "next-fault" "tab" "Select the next error or warning" => |app| app.source.select_fault(&app.document),
    "edit-line" "enter i" "Edit the line…" => edit_line,
    "add-line" "o" "Add a line below…" => add_line,
}

fn replace(app: &mut App, span: Span, new: &str) -> Outcome {
    let mut text = app.document.text().to_owned();
    text.replace_range(span.range(), new);
    app.document.edit(text, None)?;
    app.catch_up(crate::sequencer::Quantize::Now);
    Ok(())
}

/// Edits the line of the first error, or of what is under the cursor.
pub fn mend_line(app: &mut App) -> Outcome {
    app.source.line = app.line_of_interest();
    edit_line(app)
}

fn edit_line(app: &mut App) -> Outcome {
    let (span, text) = (app.source.selected(app.document.text()), app.document.text());
    let (was, mut line) = (span.of(text).to_owned(), LineEdit::new(span.of(text), false));
    let faults = &app.document.diagnostics().list;
    let fault = faults.iter().find(|own| (span.start()..=span.end()).contains(&own.span.start()));
    line.caret = fault.map_or(line.caret, |own| own.span.end().min(span.end()) - span.start());
    let hint = fault.map(|own| own.message.clone()).unwrap_or_default();
    app.prompt(format!("line {}", app.source.line + 1), hint, line, move |app, typed| {
        if app.source.selected(app.document.text()).of(app.document.text()) != was {
            return Err("the file has changed under this line".into());
        }
        replace(app, app.source.selected(app.document.text()), typed)?;
        if app.document.parsed().is_none() {
            app.source.line = app.line_of_interest();
        }
        Ok(())
    })
}

fn add_line(app: &mut App) -> Outcome {
    app.prompt(
        format!("below line {}", app.source.line + 1),
        "",
        LineEdit::default(),
        |app, typed| {
            let newline = crate::text::newline(app.document.text());
            replace(
                app,
                Span::empty(app.source.selected(app.document.text()).end()),
                &format!("{newline}{typed}"),
            )?;
            app.source.select_line(app.document.text(), 1);
            Ok(())
        },
    )
}
