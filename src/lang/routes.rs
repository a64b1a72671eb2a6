//! The settings and lanes by which one channel names another: `out`, sends and side chains.

use super::check::Check;
use super::lane_name::send_of;
use super::rack::Rack;
use super::scope::Scope;
use super::sounds::{Flat, within};
use super::syntax::{Block, LaneKey, Outline, Setting};
use super::{settings, values};
use crate::song::{
    Channel, Circle, Id, Name, Route, SendLevel, Stage, Target, mixer, signal_order,
};
use crate::text::{Span, quoted};
use crate::{effects, param};

/// A place in the text that makes one channel need the sound of another.
pub struct Link {
    from: Id,
    to: Id,
    span: Span,
}

/// Every named channel with its keyword, known before any is read, since a route may name a
/// channel that is declared below it.
pub struct Directory(Vec<(Name, &'static str)>);

impl Directory {
    pub fn of(text: &str, outline: &Outline) -> Self {
        let named = outline.channels().filter_map(|channel| {
            Some((Name::new(channel.strips().first()?.block.name?.of(text)), channel.keyword()))
        });
        Self(named.collect())
    }

    pub fn keyword(&self, id: Id) -> Option<&'static str> {
        self.0.iter().find(|(name, _)| name.id == id).map(|(_, keyword)| *keyword)
    }

    fn names(&self, keywords: &[&str]) -> impl Iterator<Item = &Name> {
        self.0.iter().filter(|(_, keyword)| keywords.contains(keyword)).map(|(name, _)| name)
    }

    /// The channel called `word`, which one of `keywords` must declare. The first of them is what
    /// a message calls it.
    fn find(
        &self,
        check: &mut Check,
        (word, span): (&str, Span),
        keywords: &[&str],
        help: &str,
    ) -> Option<Id> {
        let (id, wanted) = (Id::of(word), keywords[0]);
        let message = match self.keyword(id) {
            Some(keyword) if keywords.contains(&keyword) => return Some(id),
            Some(other) => {
                let help = match (wanted, other) {
                    ("bus", "send") => format!("write {}", quoted(&format!("send.{word}=0dB"))),
                    ("send", "bus") => format!("write {}", quoted(&format!("out={word}"))),
                    ("track", _) => help.into(),
                    _ => format!("declare a `{wanted}` with another name"),
                };
                format!("{} is a {other}, not a {wanted}; {help}", quoted(word))
            }
            None => {
                let known = self.names(keywords).map(|name| name.text.as_str());
                format!("no {wanted} {}; {}", quoted(word), check.suggest(word, known, help))
            }
        };
        check.fail(span, message)
    }

    /// The `send` that the channel `from` names at `span`.
    pub fn send(&self, check: &mut Check, span: Span, from: Id) -> Option<Id> {
        let word = check.word(span);
        if word.is_empty() {
            return check.fail(span, "`send.` needs the name of a send, as in `send.verb`");
        }
        let help = format!("declare it, as in {}", quoted(&format!("send {word} > reverb")));
        match self.find(check, (word, span), &["send"], &help)? {
            to if to == from => check.fail(span, circle_message([word, word])),
            to => Some(to),
        }
    }

    /// The track, bus or send that is named at `span`. These can be muted, and the master cannot.
    pub fn mutable(&self, check: &mut Check, span: Span) -> Option<Id> {
        let help = "write the name of a track, a bus or a send";
        self.find(check, (check.word(span), span), &["track", "bus", "send"], help)
    }

    /// The channel that an `out` setting names.
    fn out(&self, check: &mut Check, setting: &Setting) -> Option<Id> {
        let term = setting.value.as_ref()?;
        let word = values::text(check, term);
        if word.is_empty() || word.eq_ignore_ascii_case("master") {
            return Some(Id::MASTER);
        }
        let help = format!("declare it, as in {}", quoted(&format!("bus {word}")));
        self.find(check, (&word, term.span()), &["bus"], &help)
    }

    /// Gives a channel its route and its sends.
    pub fn route<'a>(
        &self,
        check: &mut Check<'a>,
        scope: &Scope<'a>,
        flat: &Flat,
        channel: &mut Channel,
    ) -> Vec<Link> {
        let (name, mut links) = (channel.name().clone(), Vec::new());
        let (from, strip) = (name.id, channel.strip_mut());
        let others = self.names(&["send"]).filter(|send| send.id != from);
        strip.sends = others.cloned().map(SendLevel::off).collect();
        for placed in &flat.settings {
            within(check, scope, placed.decl, |check| {
                for setting in placed.block.outs(check.text) {
                    let Some(to) = self.out(check, setting) else { continue };
                    strip.route = Route::Channel(to);
                    links.push(Link { from, to, span: setting.span() });
                }
                for (setting, send) in sends(check, placed.block) {
                    let to = self.send(check, send, from);
                    if let Some(send) = strip.sends.iter_mut().find(|own| Some(own.to.id) == to) {
                        set_level(check, send, setting, &name.text);
                        links.push(Link { from, to: send.to.id, span: setting.span() });
                    }
                }
            });
        }
        links
    }

    /// Checks the names that the effects of the channel `to` listen to.
    pub fn side_chains<'a>(
        &self,
        check: &mut Check<'a>,
        scope: &Scope<'a>,
        flat: &Flat,
        to: Id,
    ) -> Vec<Link> {
        let mut links = Vec::new();
        for placed in &flat.effects {
            within(check, scope, placed.decl, |check| {
                for setting in placed.block.channel_settings(check.text) {
                    let from = self.heard(check, placed.block, setting);
                    links.extend(from.map(|from| Link { from, to, span: setting.span() }));
                }
            });
        }
        links
    }

    /// The channel that a setting of an effect names, if the effect needs that channel's sound.
    fn heard(&self, check: &mut Check, effect: &Block, setting: &Setting) -> Option<Id> {
        let params = effects::find(check.word(effect.name?))?.params;
        let param = &params[param::find(params, check.word(setting.key))?];
        let term = setting.value.as_ref()?;
        let word = Some(values::text(check, term)).filter(|word| !word.is_empty())?;
        let (keywords, what): (&[_], _) = match param.hears_sound() {
            true => (&["track", "bus", "send"], "a track or a bus"),
            false => (&["track"], "a track"),
        };
        let help = format!("`{}` takes the name of {what}", param.name);
        self.find(check, (&word, term.span()), keywords, &help).filter(|_| param.hears_sound())
    }
}

/// The settings of a channel that belong to its tables of parameters.
pub fn without_sends<'b>(
    text: &'b str,
    block: &'b Block,
) -> impl Iterator<Item = &'b Setting> + Clone {
    block.settings.iter().filter(|setting| send_of(text, setting.key).is_none())
}

/// The other settings, each with the name of its send. Warns of one that is given twice.
fn sends<'b>(check: &mut Check, block: &'b Block) -> Vec<(&'b Setting, Span)> {
    let named = |setting: &'b Setting| Some((setting, send_of(check.text, setting.key)?));
    let sends: Vec<_> = block.settings.iter().filter_map(named).collect();
    values::warn_of_repeats(check, sends.iter().map(|(setting, _)| *setting));
    sends
}

fn set_level(check: &mut Check, send: &mut SendLevel, setting: &Setting, owner: &str) {
    if let Some(term) = values::given(check, setting) {
        let path = format!("{owner}.{}", send.key());
        settings::set(check, &mut send.settings, mixer::send::Knob::Level.into(), term, &path);
    }
}

/// Checks the send levels of a named sound. Their names are checked where the sound is used.
pub fn check_levels(check: &mut Check, block: &Block, owner: &str) {
    for (setting, name) in sends(check, block) {
        set_level(check, &mut SendLevel::off(Name::new(check.word(name))), setting, owner);
    }
}

/// Takes note of the sends that have lanes or maps, and refuses a route that leads back to itself. The
/// song has no other errors.
pub fn finish(check: &mut Check, outline: &Outline, rack: &mut Rack) {
    let mut channels: Vec<_> = rack.channels.drain(..).flatten().collect();
    let lanes = outline.lane_blocks().flat_map(|block| &block.lanes);
    let maps = outline.maps.iter().map(|line| (line.key, line.span()));
    for (key, span) in lanes.map(|line| (line.key, line.steps.name)).chain(maps) {
        if let Some(LaneKey { part, target: Some(Target { stage: Stage::Send(to), .. }) }) = key {
            let sends = channels[part].strip_mut().sends.iter_mut();
            sends.filter(|send| send.to.id == to).for_each(|send| send.can_move = true);
            rack.links.push(Link { from: channels[part].id(), to, span });
        }
    }
    if let Err(Circle(parts)) = signal_order(&channels) {
        refuse_circle(
            check,
            parts.iter().map(|&part| channels[part].name()).collect(),
            &rack.links,
        );
    }
    rack.channels.extend(channels.into_iter().map(Some));
}

/// The error is at the link that is written last, which most likely closed the circle.
fn refuse_circle(check: &mut Check, mut names: Vec<&Name>, links: &[Link]) {
    let place = |at: usize| {
        let ends = (names[at].id, names[(at + 1) % names.len()].id);
        links.iter().rfind(|link| (link.from, link.to) == ends).map(|link| link.span)
    };
    let last = (0..names.len()).map(|at| (place(at).unwrap_or_default(), at)).max();
    let (span, first) = last.unwrap_or_default();
    names.rotate_left(first);
    let round = names.iter().chain(names.first()).map(|name| name.text.as_str());
    check.error(span, circle_message(round));
}

fn circle_message<'n>(names: impl IntoIterator<Item = &'n str>) -> String {
    let names: Vec<_> = names.into_iter().map(quoted).collect();
    format!("the sound goes round in a circle: {}; take one of these routes out", names.join(" → "))
}
