//! The song's text, a line at a time.

use crate::text::{self, Span};
use crate::tui::app::Focus;
use crate::tui::line_edit::LineEdit;
use crate::tui::{App, Outcome};

super::commands! { Some(Focus::Source);
    "line-up" "up k" "Select the line above" => |app| select_line(app, -1),
    "line-down" "down j" "Select the line below" => |app| select_line(app, 1),
    "lines-up" "pageup" "Up 16 lines" => |app| select_line(app, -16),
    "lines-down" "pagedown" "Down 16 lines" => |app| select_line(app, 16),
    "first-line" "home" "Select the first line" => |app| select_line(app, isize::MIN),
    "last-line" "end" "Select the last line" => |app| select_line(app, isize::MAX),
    "next-fault" "tab" "Select the next error or warning" => next_fault,
    "edit-line" "enter i" "Edit the line…" => edit_line,
    "add-line" "o" "Add a line below…" => add_line,
}

pub fn select_line(app: &mut App, by: isize) -> Outcome {
    let last = text::lines(app.document.text()).count() - 1;
    app.source_line = app.source_line.min(last).saturating_add_signed(by).min(last);
    Ok(())
}

fn next_fault(app: &mut App) -> Outcome {
    let index = text::LineIndex::new(app.document.text());
    let lines = app.document.diagnostics().list.iter().map(|own| index.line_of(own.span.start()));
    let next = lines.min_by_key(|line| (*line <= app.source_line, *line));
    app.source_line = next.ok_or("there is no error or warning")?;
    Ok(())
}

fn selected(app: &App) -> Span {
    text::lines(app.document.text()).take(app.source_line + 1).last().unwrap_or_default()
}

fn replace(app: &mut App, span: Span, new: &str) -> Outcome {
    let mut text = app.document.text().to_owned();
    text.replace_range(span.range(), new);
    app.document.edit(text, None)?;
    app.catch_up(crate::sequencer::Quantize::Now);
    Ok(())
}

pub fn edit_line(app: &mut App) -> Outcome {
    let (span, text) = (selected(app), app.document.text());
    let (was, mut line) = (span.of(text).to_owned(), LineEdit::new(span.of(text), false));
    let faults = &app.document.diagnostics().list;
    let fault = faults.iter().find(|own| (span.start()..=span.end()).contains(&own.span.start()));
    line.caret = fault.map_or(line.caret, |own| own.span.end().min(span.end()) - span.start());
    let hint = fault.map(|own| own.message.clone()).unwrap_or_default();
    app.prompt(format!("line {}", app.source_line + 1), hint, line, move |app, typed| {
        if selected(app).of(app.document.text()) != was {
            return Err("the file has changed under this line".into());
        }
        replace(app, selected(app), typed)?;
        if app.document.parsed().is_none() {
            app.source_line = app.line_of_interest();
        }
        Ok(())
    })
}

fn add_line(app: &mut App) -> Outcome {
    app.prompt(
        format!("below line {}", app.source_line + 1),
        "",
        LineEdit::default(),
        |app, typed| {
            let newline = crate::document::newline(app.document.text());
            replace(app, Span::empty(selected(app).end()), &format!("{newline}{typed}"))?;
            select_line(app, 1)
        },
    )
}
