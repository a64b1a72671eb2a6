//! One channel's strip in the mixer.

use ratatui::layout::Rect;
use ratatui::style::{Modifier, Style};

use super::areas::cut_left;
use super::canvas::{Canvas, Ink, Pen, cut, row_of};
use super::mixer_fader::{self, FaderColumns};
use super::mixer_layout::MixerLayout;
use crate::param::decimal;
use crate::session::Session;
use crate::song::{Id, Route, Song, Value};
use crate::text::width;
use crate::tui::fader_scale;
use crate::tui::focus::Focus;
use crate::tui::hotspots::Spot;
use crate::tui::keymap::Keymap;
use crate::tui::meters::Meters;
use crate::tui::mixer_pane::{Control, MixerPane, controls};
use crate::tui::sound_panel::ShownSound;
use crate::tui::theme::Role;

/// What the mixer is drawn from.
pub struct MixerView<'a> {
    pub pane: &'a MixerPane,
    /// The selected channel.
    pub sound: ShownSound<'a>,
    pub session: &'a Session,
    pub meters: &'a Meters,
    pub keymap: &'a Keymap,
    pub focus: Focus,
}

impl MixerView<'_> {
    pub fn song(&self) -> &Song {
        self.sound.editor.song()
    }
}

/// The narrowest strip in which a value has a slider beside it.
const WITH_SLIDERS: u16 = 11;
/// Less gain reduction than this is not worth showing.
const LEAST_REDUCTION_DB: f32 = 0.05;

struct StripView<'a> {
    view: &'a MixerView<'a>,
    sound: ShownSound<'a>,
    id: Id,
    is_silent: bool,
    colour: Style,
    /// The control that has the keys, if this strip has.
    selected: Option<Control>,
}

/// A control's present value.
struct Reading {
    number: f32,
    is_default: bool,
    /// Whether a lane or a modulator moves it.
    sign: &'static str,
}

/// `kept` columns at the right of the fader are left free.
pub fn draw(
    view: &MixerView,
    canvas: &mut Canvas,
    layout: &MixerLayout,
    part: usize,
    column: Rect,
    kept: u16,
) {
    let (song, is_selected) = (view.song(), part == view.sound.part);
    let (channel, sound) = (&song.channels[part], ShownSound { part, ..view.sound });
    let is_silent = view.session.mutes().is_silenced(channel.id()) || sound.is_on("mute");
    let colour = if is_silent {
        canvas.theme[Role::Faint]
    } else {
        canvas.theme.track(view.sound.editor.colours.of_part(part))
    };
    let has_keys = is_selected && view.focus == Focus::Mixer;
    let selected = has_keys.then(|| view.pane.control_on(song, part));
    let strip = StripView { view, sound, id: channel.id(), is_silent, colour, selected };

    canvas.spot(column, Spot::Strip(part));
    let (rule, inside) = cut_left(column, 1);
    let kind = |part: usize| std::mem::discriminant(&song.channels[part]);
    let begins_a_kind = part > 0 && kind(part - 1) != kind(part);
    for row in 0..rule.height {
        canvas.pen(rule, row.into()).put(if begins_a_kind { "┃" } else { "│" }, Role::Border);
    }
    let bands = layout.bands.within(inside);
    let mut name = colour.add_modifier(Modifier::BOLD);
    if is_selected {
        canvas.tint(inside, Role::Beat);
        name = name.add_modifier(Modifier::REVERSED);
        canvas.tint(bands.name, name);
    }
    centred(canvas, bands.name, &channel.name().text, name);
    if channel.id() != Id::MASTER {
        centred(canvas, bands.kind, channel.kind_name(), Role::Dim);
        strip.switches(canvas, bands.switches);
    }
    strip.effects(canvas, bands.effects);
    let narrowed = |band: Rect| cut_left(band, band.width.saturating_sub(kept)).0;
    strip.fader(canvas, narrowed(bands.reduction), narrowed(bands.fader));
    for control in controls(song, part) {
        let area = match control {
            Control::Gain => narrowed(bands.gain),
            Control::Pan | Control::Ceiling => bands.pan,
            Control::Send(id) => match layout.sends.iter().position(|shown| *shown == id) {
                Some(row) => row_of(bands.sends, row),
                None => continue,
            },
            Control::Out => bands.out,
        };
        strip.control(canvas, control, area);
    }
}

fn centred(canvas: &mut Canvas, area: Rect, text: &str, ink: impl Ink) {
    let text = cut(text, area.width.into());
    canvas.pen(area, 0).skip((usize::from(area.width) - width(&text)) / 2).put(&text, ink);
}

fn signed(decibels: f32) -> String {
    match decimal(decibels.into(), 1) {
        text if decibels >= 0.05 => format!("+{text}"),
        text => text,
    }
}

impl StripView<'_> {
    fn read(&self, control: Control) -> Option<Reading> {
        let (target, param) = control.knob(self.view.song(), self.sound.part)?;
        let number = self.sound.knob_number(target, param, self.view.session.status());
        let sign = match self.sound.knob_value(target) {
            _ if self.sound.knob_has_lane(target) => "≡",
            Some(Value::Modulator(_)) => "~",
            _ => "",
        };
        Some(Reading { number, is_default: number == param.default, sign })
    }

    fn effects(&self, canvas: &mut Canvas, area: Rect) {
        let effects = &self.view.song().strip(self.sound.part).effects;
        let rows = usize::from(area.height);
        for (row, effect) in effects.iter().enumerate().take(rows) {
            let more = if row + 1 == rows && effects.len() > rows { "+" } else { "" };
            let name = cut(effect.kind.name, usize::from(area.width).saturating_sub(more.len()));
            let role = if self.is_silent { Role::Faint } else { Role::Keyword };
            centred(canvas, row_of(area, row), &(name + more), role);
        }
    }

    fn fader(&self, canvas: &mut Canvas, figure: Rect, area: Rect) {
        let (columns, meters) = (FaderColumns::new(area), self.view.meters);
        let gain = self.read(Control::Gain).map_or(0.0, |reading| reading.number);
        let cap = match self.selected {
            Some(Control::Gain) => canvas.theme[Role::Key],
            _ => self.colour,
        };
        let stem = canvas.theme.dimmed(self.colour);
        mixer_fader::fader(canvas, columns.fader, gain, stem, cap);
        canvas.spot(columns.fader, Spot::Fader(self.sound.part));
        for (area, level) in columns.meters.into_iter().zip(meters.decibels(self.id)) {
            mixer_fader::meter(canvas, area, level);
        }
        let reduction = meters.reduction(self.id);
        if reduction >= LEAST_REDUCTION_DB {
            mixer_fader::reduction(canvas, columns.reduction, reduction);
            let text = format!("-{reduction:.1}");
            let end = usize::from(columns.reduction.right() - area.x);
            canvas.pen(figure, 0).skip(end.saturating_sub(text.len())).put(&text, Role::Warning);
        }
    }

    fn control(&self, canvas: &mut Canvas, control: Control, area: Rect) {
        canvas.spot(area, Spot::Control(self.sound.part, control));
        match control {
            Control::Out => self.out(canvas, area),
            _ => self.value(canvas, control, area),
        }
        if self.selected == Some(control) {
            canvas.tint(area, Role::Cursor);
        }
    }

    fn value(&self, canvas: &mut Canvas, control: Control, area: Rect) {
        let Some(Reading { number, is_default, sign }) = self.read(control) else { return };
        let role = if is_default { Role::Dim } else { Role::Value };
        let text = match control {
            Control::Pan if number.abs() < 0.005 => "C".into(),
            Control::Pan => {
                format!("{}{:.0}", if number < 0.0 { "L" } else { "R" }, number.abs() * 100.0)
            }
            Control::Send(_) if is_default => "·".into(),
            Control::Ceiling if !self.sound.is_on("limit") => "no limit".into(),
            Control::Ceiling if area.width >= 18 => format!("ceiling {} dBTP", signed(number)),
            _ => signed(number),
        } + sign;
        let has_slider = matches!(control, Control::Pan | Control::Send(_));
        if !has_slider || area.width < WITH_SLIDERS {
            return centred(canvas, area, &text, role);
        }
        let mut pen = canvas.pen(area, 0);
        // An odd number, so that a pan has a middle.
        let columns = (usize::from(area.width) - 7) | 1;
        pen.skip(1).spot(Spot::MixerSlider(self.sound.part, control), |pen| match control {
            Control::Pan => pan(pen, number, columns, self.colour),
            _ if is_default => _ = pen.put(&"╌".repeat(columns), Role::Border),
            _ => _ = pen.slider(fader_scale::send_share(number), columns, self.colour),
        });
        pen.leave(width(&text) + usize::from(width(&text) < 4)).put(&text, role);
    }

    fn out(&self, canvas: &mut Canvas, area: Rect) {
        let song = self.view.song();
        let Route::Channel(to) = song.strip(self.sound.part).route else { return };
        let Some(part) = song.channel_index(to) else { return };
        let style = if to == Id::MASTER {
            canvas.theme[Role::Faint]
        } else {
            canvas.theme.track(self.sound.editor.colours.of_part(part))
        };
        centred(canvas, area, &song.channels[part].name().text, style);
    }

    fn switches(&self, canvas: &mut Canvas, area: Rect) {
        let mutes = self.view.session.mutes();
        let is_muted = mutes.is_muted(self.id) || self.sound.is_on("mute");
        let lit = |role: Role| canvas.theme[role].add_modifier(Modifier::BOLD | Modifier::REVERSED);
        let switches = [
            match mutes.is_waiting(self.id) {
                true if is_muted => ("•M ", "mute", Some(lit(Role::Pending))),
                true => ("•M ", "mute", Some(canvas.theme[Role::Pending])),
                false => (" M ", "mute", is_muted.then(|| lit(Role::Warning))),
            },
            (" S ", "solo", mutes.is_soloed(self.id).then_some(canvas.theme[Role::Edit])),
        ];
        let unlit = canvas.theme[Role::Faint];
        let mut pen = canvas.pen(area, 0);
        pen.skip(usize::from(area.width.saturating_sub(6) / 2));
        for (letter, command, style) in switches {
            let spot = Spot::Switch(self.sound.part, command);
            pen.spot(spot, |pen| _ = pen.put(letter, style.unwrap_or(unlit)));
        }
    }
}

/// A slider that is filled from its middle.
fn pan(pen: &mut Pen, pan: f32, columns: usize, colour: Style) {
    let middle = columns / 2;
    let at = middle.saturating_add_signed((pan * middle as f32).round() as isize);
    for column in 0..columns {
        match column {
            _ if column == at => pen.put("●", colour),
            _ if (at.min(middle)..=at.max(middle)).contains(&column) => pen.put("━", colour),
            _ => pen.put("─", Role::Faint),
        };
    }
}
