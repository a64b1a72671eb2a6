//! Warnings for songs that are valid, but most likely do not play what was meant.

use super::PATTERN_KEYS;
use super::check::Check;
use super::rack::Rack;
use super::syntax::{ChannelDecl, Outline};
use crate::song::{Arrangement, Channel};
use crate::text::{line_start, quoted};

pub fn warn(check: &mut Check, outline: &Outline, rack: &Rack, arrangement: &Arrangement) {
    idle_keys(check, outline, rack);
    unplayed_main(check, outline, arrangement);
    effects_under_lanes(check, outline);
    song_settings_in_patterns(check, outline);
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
