//! Warnings for songs that are valid, but most likely do not play what was meant.

use super::check::Check;
use super::rack::Rack;
use super::syntax::{ChannelDecl, Form, Outline, Term};
use super::{PATTERN_KEYS, chords};
use crate::song::{Arrangement, Channel, Shape};
use crate::text::{line_start, quoted};

pub fn warn(check: &mut Check, outline: &Outline, rack: &Rack, arrangement: &Arrangement) {
    idle_keys(check, outline, rack);
    unplayed_main(check, outline, arrangement);
    short_modulators(check, outline);
    bar_lines_as_choices(check, outline);
    effects_under_lanes(check, outline);
    song_settings_in_patterns(check, outline);
}

/// An automation lane runs once, so a lone modulator there is over after a sixteenth.
fn short_modulators(check: &mut Check, outline: &Outline) {
    for line in outline.automation.iter().flat_map(|block| &block.lanes) {
        if let [only @ Term { form: Form::Word, ops, .. }] = line.steps.terms()
            && ops.len() == 1
            && Shape::find(check.word(only.head)).is_some()
        {
            let message = "in the automation this lasts one sixteenth; stretch it, as in `sine(…)@128`, \
                           or set it on the `track` line to have it throughout";
            check.warning(only.span(), message.into());
        }
    }
}

/// `0|3|5` is a random choice in Strudel, and three steps here.
fn bar_lines_as_choices(check: &mut Check, outline: &Outline) {
    for line in outline.patterns.iter().flat_map(|pattern| &pattern.lanes) {
        let is_choice = |terms: &&[Term]| {
            let text = check.word(terms[0].head.to(terms[4].span()));
            matches!((&terms[1].form, &terms[3].form), (Form::Bar, Form::Bar))
                && !text.contains(char::is_whitespace)
                && chords::degree(check.word(terms[2].span())).is_some()
        };
        if let Some(terms) = line.steps.terms().windows(5).find(is_choice) {
            let message = "`|` is a bar line here, so these play in turn; for one of them by chance, write `[a|b|c]`";
            check.warning(terms[1].head, message.into());
        }
    }
}

/// `key` is for hits.
fn idle_keys(check: &mut Check, outline: &Outline, rack: &Rack) {
    for (decl, channel) in outline.tracks.iter().zip(&rack.channels) {
        if let Some(Channel::Track(track)) = channel
            && !track.instrument.family.takes_hits()
            && let Some(setting) = decl.block.setting(check.text, "key")
        {
            let message = format!(
                "`key` is the MIDI key of a hit, so it does nothing on {}; for the song's key, write `scale c minor`",
                track.instrument.name
            );
            check.warning(setting.key, message);
        }
    }
}

/// Lanes above the first `pattern` line fall silent when a `song` line is added.
fn unplayed_main(check: &mut Check, outline: &Outline, arrangement: &Arrangement) {
    let main = &outline.patterns[0];
    if let Some(first) = main.lanes.first().filter(|_| main.is_implied())
        && arrangement.first_entry_of(0).is_none()
        && outline.patterns.iter().all(|pattern| pattern.from != Some(0))
    {
        let message = "lanes above the first `pattern` line form `main`, which the song never \
                       plays; move them into a pattern, or add `main` to the `song` line";
        check.warning(first.steps.name, message.into());
    }
}

/// An effect joins the last track that was declared, whichever lane is above it.
fn effects_under_lanes(check: &mut Check, outline: &Outline) {
    let mut lanes: Vec<_> = outline.lane_blocks().flat_map(|block| &block.lanes).collect();
    lanes.sort_by_key(|lane| lane.steps.name);
    for (part, channel) in outline.channels().enumerate() {
        let (ChannelDecl::Track(track) | ChannelDecl::Bus(track) | ChannelDecl::Send(track)) =
            channel
        else {
            continue;
        };
        let kind = channel.keyword();
        for effect in &track.effects {
            let before = check.text[..effect.keyword.start()].trim_end().len();
            if let Ok(above) = lanes.binary_search_by_key(&before, |lane| lane.steps.chain_end())
                && lanes[above].key.is_some_and(|key| key.part != part)
            {
                let owner = quoted(track.block.name.map_or("", |name| check.word(name)));
                let message = format!(
                    "this effect is on {owner}, the last {kind} declared, and not on the lane \
                     above; put it under the `track` line that it is for"
                );
                check.warning(effect.keyword, message);
            }
        }
    }
}

/// `tempo 90` is the whole song's, even when it is indented under a pattern.
fn song_settings_in_patterns(check: &mut Check, outline: &Outline) {
    let text = check.text;
    let indent = |at: usize| at - line_start(text, at);
    let first = outline.patterns.iter().find(|pattern| !pattern.is_implied());
    let Some(first) = first.filter(|_| outline.patterns.len() > 1) else { return };
    let top = first.block.keyword.start();
    for key in outline.header.iter().map(|setting| setting.key) {
        if let Some(own) = PATTERN_KEYS.iter().find(|own| own.eq_ignore_ascii_case(key.of(text)))
            && key.start() > top
            && indent(key.start()) > indent(top)
        {
            let message = format!(
                "this is the whole song's {own}; for one pattern, write `{own}=` on its line"
            );
            check.warning(key, message);
        }
    }
}
