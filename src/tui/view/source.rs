//! The song's text, with the sounding steps lit and the errors in place.

use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};

use super::areas::scroll;
use super::canvas::{Canvas, Pen, cut, row_of, title_of, undimmed};
use crate::document::Document;
use crate::lang::lane_name::LaneName;
use crate::lang::syntax::{Block, LetBody, Term};
use crate::lang::{Diagnostic, Severity};
use crate::live::Status;
use crate::song::Id;
use crate::text::{LineIndex, Span, shown, width, wrap};
use crate::tui::focus::Focus;
use crate::tui::grid::GridLane;
use crate::tui::hotspots::Spot;
use crate::tui::pattern_editor::PatternEditor;
use crate::tui::source_pane::SourcePane;
use crate::tui::theme::{Role, Theme};

/// In fewer rows than this, the text is one line with no frame.
pub const SHORTEST_SOURCE: u16 = 5;

/// Styles to lay over the text, the later on top.
type Paint = Vec<(Span, Style)>;

/// What the text pane is drawn from.
pub struct SourceView<'a> {
    pub document: &'a Document,
    pub status: &'a Status,
    pub editor: &'a PatternEditor,
    pub source: &'a SourcePane,
    pub marked_line: usize,
    pub focus: Focus,
}

pub fn draw(view: &SourceView, canvas: &mut Canvas, area: Rect) {
    let (text, has_focus) = (view.document.text(), view.focus == Focus::Source);
    let index = LineIndex::new(text);
    let lines = index.lines();
    let selected = view.marked_line.min(lines.len() - 1);
    let is_framed = area.height >= SHORTEST_SOURCE;
    let (inside, rows) = if !is_framed {
        (area, selected..selected + 1)
    } else {
        let inside = canvas.frame(area, has_focus);
        let name = view.document.path().map_or("not saved yet".into(), shown);
        let name = cut(&name, usize::from(area.width).saturating_sub(6));
        canvas.pen(title_of(area), 0).put(&format!(" {name} "), Role::Dim);
        let (first, height) = (&view.source.first_line, usize::from(inside.height));
        if !has_focus {
            first.set(selected.saturating_sub((height / 2).saturating_sub(1)));
        }
        (inside, scroll(first, selected, height, lines.len() + 2))
    };
    let rows = rows.start..rows.end.min(lines.len());
    let Some(visible) = lines.get(rows.clone()).and_then(|own| Some(own.first()?.to(*own.last()?)))
    else {
        return;
    };
    let (paint, digits) =
        (paint(view, canvas.theme, visible), lines.len().to_string().len().max(2));
    let faults = &view.document.diagnostics().list;
    let mut row = 0;
    for number in rows {
        let line = lines[number];
        let fault =
            faults.iter().find(|own| (line.start()..=line.end()).contains(&own.span.start()));
        canvas.spot(row_of(inside, row), Spot::SourceLine(number));
        if number == selected && is_framed {
            canvas.tint(row_of(inside, row), if has_focus { Role::Selection } else { Role::Beat });
        }
        let mut pen = canvas.pen(inside, row);
        pen.put(fault.map_or(" ", |_| "!"), fault.map_or(Role::Faint, role));
        match is_framed {
            true => pen.put(
                &format!("{:digits$} ", number + 1),
                if number == selected { Role::Key } else { Role::Faint },
            ),
            // Right under the grid, a bare number would read as one more step.
            false => pen.put(&format!("line {} › ", number + 1), Role::Faint),
        };
        let aim = fault.map(|own| own.span).or(cursor_span(view)).filter(|_| number == selected);
        let start = window(text, line, aim, pen.room());
        write(&mut pen, text, Span::new(start, line.end()), &paint);
        if pen.room() == 0 {
            canvas.pen(inside, row).leave(2).put("… ", Role::Dim);
        }
        row += 1;
        if let Some(fault) = fault.filter(|_| number == selected) {
            let indent =
                digits + 2 + width(&text[start.min(fault.span.start())..fault.span.start()]);
            row += explain(canvas, inside, row, indent, fault);
        }
    }
}

fn role(fault: &Diagnostic) -> Role {
    if fault.severity == Severity::Error { Role::Error } else { Role::Warning }
}

/// Points at a fault from the rows below it, and says how many it took.
fn explain(
    canvas: &mut Canvas,
    area: Rect,
    row: usize,
    indent: usize,
    fault: &Diagnostic,
) -> usize {
    let room = usize::from(area.width);
    canvas.pen(area, row).skip(indent).put("▲", role(fault));
    if indent + 2 + width(&fault.message) <= room {
        canvas.pen(area, row).skip(indent + 2).put(&fault.message, role(fault));
        return 1;
    }
    let lines = wrap(&fault.message, room.saturating_sub(5));
    for (below, line) in lines.iter().enumerate() {
        canvas.pen(area, row + 1 + below).skip(4).say(line, role(fault));
    }
    1 + lines.len()
}

/// Where a long line must begin for `aim` to be in view.
fn window(text: &str, line: Span, aim: Option<Span>, room: usize) -> usize {
    let aim =
        aim.filter(|aim| line.range().contains(&aim.start())).unwrap_or(Span::empty(line.start()));
    let before = text[line.start()..aim.start()].char_indices().rev();
    let is_in_view = before.clone().nth(room.saturating_sub(8)).is_none();
    let start = before.clone().nth(room / 2).filter(|_| !is_in_view);
    line.start() + start.map_or(0, |(at, _)| at)
}

fn write(pen: &mut Pen, text: &str, line: Span, paint: &Paint) {
    let own: Paint = paint.iter().filter(|(span, _)| meets(*span, line)).copied().collect();
    let most = line
        .of(text)
        .char_indices()
        .nth(2 * pen.room())
        .map_or(line.end(), |(at, _)| line.start() + at);
    let edges = own.iter().flat_map(|(span, _)| [span.start(), span.end()]);
    let mut edges: Vec<_> =
        edges.chain([line.start(), most]).map(|at| at.clamp(line.start(), most)).collect();
    edges.sort_unstable();
    edges.dedup();
    for pair in edges.windows(2) {
        let over = own.iter().filter(|(span, _)| span.range().contains(&pair[0]));
        let style = over.fold(Style::new(), |style, (_, more)| style.patch(*more));
        pen.put(&text[pair[0]..pair[1]].replace('\t', " "), style);
    }
}

fn meets(span: Span, other: Span) -> bool {
    span.start() <= other.end() && other.start() <= span.end()
}

fn cursor_span(view: &SourceView) -> Option<Span> {
    view.document.parsed().filter(|_| view.focus == Focus::Grid)?;
    let lane = view.editor.lane()?;
    match view.editor.reader().words(lane, view.editor.count()).first() {
        Some(piece) => Some(piece.source),
        None => lane.origin(view.editor.count()).map(|origin| origin.span),
    }
}

fn paint(view: &SourceView, theme: &Theme, visible: Span) -> Paint {
    let (outline, mut paint) = (view.document.outline(), Paint::new());
    let mut add =
        |span: Span, style: Style| paint.extend(meets(span, visible).then_some((span, style)));
    let block = |add: &mut dyn FnMut(Span, Style), block: &Block, name: Style| {
        add(block.keyword, theme[Role::Keyword]);
        block.name.into_iter().for_each(|span| add(span, name));
        for setting in &block.settings {
            let end = setting.value.as_ref().map_or(setting.key.end(), |value| value.head.start());
            add(Span::new(setting.key.start(), end), theme[Role::Dim]);
            setting.value.iter().for_each(|value| add(value.span(), theme[Role::Value]));
        }
    };
    for setting in &outline.header {
        add(setting.span(), theme[Role::Value]);
        add(setting.key, theme[Role::Keyword]);
    }
    // By name, since a text with an error may have other tracks than the song on show.
    let text = view.document.text();
    let colour = |name: Span| {
        let id = text.get(name.range()).map(Id::of);
        id.and_then(|id| view.editor.colours.of_id(id)).map_or(Style::new(), |own| theme.track(own))
    };
    for strip in outline
        .strips()
        .filter(|strip| meets(Span::new(strip.block.keyword.start(), strip.end()), visible))
    {
        block(
            &mut add,
            &strip.block,
            strip.block.name.map_or(Style::new(), colour).add_modifier(Modifier::BOLD),
        );
        strip.effects.iter().for_each(|effect| block(&mut add, effect, Style::new()));
    }
    let transforms = |add: &mut dyn FnMut(Span, Style), chain: &[Term]| {
        for term in chain {
            add(term.span(), theme[if term.is_arrow() { Role::Dim } else { Role::Value }]);
            add(term.head, theme[Role::Keyword]);
        }
    };
    for decl in &outline.lets {
        match &decl.body {
            LetBody::Phrase(line) => transforms(&mut add, &line.chain),
            LetBody::Transforms(chain) => transforms(&mut add, chain),
            LetBody::Sound(strip) | LetBody::Effects(strip) => {
                [&strip.block]
                    .into_iter()
                    .chain(&strip.effects)
                    .for_each(|own| block(&mut add, own, Style::new()));
            }
        }
        add(decl.keyword, theme[Role::Keyword]);
        add(decl.name, theme[Role::Title]);
    }
    let scales = outline.scales.iter().map(|line| (line.name, line.steps_span()));
    for (keyword, value) in
        scales.chain(outline.included.lines.iter().map(|line| (line.keyword, line.name)))
    {
        add(keyword, theme[Role::Keyword]);
        add(value, theme[Role::Value]);
    }
    for pattern in outline.lane_blocks() {
        block(&mut add, &pattern.block, theme[Role::Title]);
        transforms(&mut add, &pattern.chain);
        for lane in &pattern.lanes {
            transforms(&mut add, &lane.steps.chain);
            if lane.key.is_some() && meets(lane.steps.name, visible) {
                add(lane.steps.name, colour(LaneName::split(text, lane.steps.name).channel));
            }
        }
    }
    outline.song.iter().for_each(|line| add(line.name, theme[Role::Keyword]));
    outline.comments.iter().for_each(|span| add(*span, theme[Role::Comment]));
    for fault in &view.document.diagnostics().list {
        add(fault.span, undimmed(theme[role(fault)]).add_modifier(Modifier::UNDERLINED));
    }
    cursor_span(view).into_iter().for_each(|span| add(span, Modifier::UNDERLINED.into()));
    if let Some(step) =
        view.editor.playing_here(view.status).filter(|_| view.document.parsed().is_some())
    {
        let lit = view
            .editor
            .grid
            .lanes
            .iter()
            .flat_map(|lane| sounding(view.editor, lane, step.turn.count));
        lit.for_each(|span| add(span, theme[Role::Sounding]));
    }
    paint
}

/// The words that sound in a step of a lane, and the names of the phrases that they are in.
fn sounding(editor: &PatternEditor, lane: &GridLane, count: u64) -> Vec<Span> {
    let pieces = editor.reader_of(false).words(lane, count).into_iter();
    let mut lit: Vec<_> = pieces
        .filter(|piece| !(piece.dropped && piece.whole.is_some()))
        .map(|piece| piece.source)
        .collect();
    let holds_one = |steps: &Span| lit.iter().any(|word| steps.range().contains(&word.start()));
    let names: Vec<_> = match lane.origin(count).filter(|_| lane.shape.chain.is_empty()) {
        Some(origin) => {
            Vec::from_iter(lane.shape.phrase_at(origin.span).filter(|_| !lit.is_empty()))
        }
        None => lane
            .shape
            .phrases
            .iter()
            .filter(|(_, steps)| holds_one(steps))
            .map(|(name, _)| *name)
            .collect(),
    };
    lit.extend(names);
    lit
}
