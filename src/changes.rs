//! What a save changed, in a few words.

use crate::asset::Text;
use crate::sequencer::Quantize;
use crate::song::{Arrangement, Channel, Pattern, Section, Settings, Song, Strip};

const MOST_NAMED: usize = 5;
const NOTHING: &str = "the sound is the same";

/// The differences between two songs. `+` and `-` mark what came and went.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Changes {
    /// What is heard at once.
    settings: Vec<String>,
    /// What waits for the quantize line.
    score: Vec<String>,
}

impl Changes {
    pub fn between(old: &Song, new: &Song) -> Self {
        let mut changes = Self::default();
        let feel = [("tempo", old.tempo != new.tempo), ("swing", old.swing != new.swing)];
        changes.settings.extend(named(feel));
        changes.channels(old, new);
        changes.settings.extend(named([("maps", old.maps != new.maps)]));
        changes.patterns(old, new);
        changes.score.extend(named([
            ("meter", old.meter != new.meter),
            ("seed", old.seed != new.seed),
            ("scale", old.scale != new.scale),
        ]));
        changes.automation(old, new);
        if !same_order((old, &old.arrangement), (new, &new.arrangement)) {
            changes.score.push("arrangement".into());
        }
        changes
    }

    /// Such as "bass cutoff now; bass in a at the next bar".
    pub fn describe(&self, quantize: Quantize) -> String {
        let later = match quantize {
            Quantize::Now => "now",
            Quantize::Beat => "at the next beat",
            Quantize::Bar => "at the next bar",
            Quantize::Pattern => "when the pattern ends",
        };
        let groups = [(&self.settings, "now"), (&self.score, later)];
        let said = groups
            .iter()
            .filter(|(names, _)| !names.is_empty())
            .map(|(names, when)| format!("{} {when}", listed(names)));
        said.reduce(|first, second| first + "; " + &second).unwrap_or(NOTHING.into())
    }

    /// The changes alone, with no word of when.
    pub fn list(self) -> String {
        let all = [self.settings, self.score].concat();
        if all.is_empty() { NOTHING.into() } else { listed(&all) }
    }

    fn channels(&mut self, old: &Song, new: &Song) {
        let mut channels = new.channels.iter().peekable();
        while let Some(track) = channels.next_if(|channel| channel.track().is_some()) {
            self.channel(old, track);
        }
        let gone = old.channels.iter().filter(|channel| new.channel(channel.id()).is_none());
        for channel in gone {
            // A removed track plays its notes up to the line.
            let when = if channel.track().is_some() { &mut self.score } else { &mut self.settings };
            when.push(format!("-{}", channel.name()));
        }
        channels.for_each(|bus| self.channel(old, bus));
    }

    fn channel(&mut self, old: &Song, channel: &Channel) {
        let name = &channel.name().text;
        let Some(was) = old.channel(channel.id()) else {
            let when = if channel.track().is_some() { &mut self.score } else { &mut self.settings };
            return when.push(format!("+{name}"));
        };
        if was.kind_name() != channel.kind_name() {
            self.settings.push(format!("{name} {}", channel.kind_name()));
        } else if let (Some(was), Some(track)) = (was.track(), channel.track()) {
            self.knobs(&format!("{name} "), &was.sound, &track.sound);
        }
        self.strip(name, was.strip(), channel.strip());
    }

    fn strip(&mut self, owner: &str, old: &Strip, new: &Strip) {
        self.knobs(&format!("{owner} "), &old.mixer, &new.mixer);
        for send in &new.sends {
            let off = Settings::defaults(send.settings.params);
            if *old.send(send.to.id).map_or(&off, |was| &was.settings) != send.settings {
                self.settings.push(format!("{owner} {}", send.key()));
            }
        }
        for effect in &new.effects {
            match old.effect(effect.id) {
                Some(was) => {
                    self.knobs(&format!("{owner} {}.", effect.id), &was.settings, &effect.settings);
                }
                None => self.settings.push(format!("{owner} +{}", effect.id)),
            }
        }
        let gone = old.effects.iter().filter(|effect| new.effect(effect.id).is_none());
        self.settings.extend(gone.map(|effect| format!("{owner} -{}", effect.id)));
        let kept = |one: &Strip, other: &Strip| -> Vec<_> {
            one.effects
                .iter()
                .map(|effect| effect.id)
                .filter(|id| other.effect(*id).is_some())
                .collect()
        };
        if kept(old, new) != kept(new, old) {
            self.settings.push(format!("{owner} effect order"));
        }
    }

    fn knobs(&mut self, prefix: &str, old: &Settings, new: &Settings) {
        for (knob, param) in new.params.iter().enumerate() {
            let texts = [old, new].map(|settings| Text::of(&settings.texts, knob));
            if old.value(knob) != new.value(knob) || texts[0] != texts[1] {
                self.settings.push(format!("{prefix}{}", param.name));
            }
        }
    }

    fn automation(&mut self, old: &Song, new: &Song) {
        for (channel, lanes) in new.channels.iter().zip(&new.automation) {
            if old
                .channel_index(channel.id())
                .is_some_and(|before| old.automation[before] != *lanes)
            {
                self.score.push(format!("{} in automation", channel.name()));
            }
        }
    }

    fn patterns(&mut self, old: &Song, new: &Song) {
        for pattern in &new.patterns {
            match old.pattern_index(pattern.name.id) {
                Some(index) => self.pattern((old, &old.patterns[index]), (new, pattern)),
                None => self.score.push(format!("+pattern {}", pattern.name)),
            }
        }
        let gone = old.patterns.iter().filter(|was| new.pattern_index(was.name.id).is_none());
        self.score.extend(gone.map(|pattern| format!("-pattern {}", pattern.name)));
    }

    fn pattern(&mut self, (old, was): (&Song, &Pattern), (new, pattern): (&Song, &Pattern)) {
        let of_it = |what: String| format!("{what} in {}", pattern.name);
        // A pattern that only follows the song's tempo or swing is not worth naming.
        let own_tempo = (was.tempo, pattern.tempo) != (old.tempo, new.tempo);
        let own_swing = (was.swing, pattern.swing) != (old.swing, new.swing);
        let feel = [
            ("tempo", own_tempo && was.tempo != pattern.tempo),
            ("swing", own_swing && was.swing != pattern.swing),
        ];
        self.settings.extend(named(feel).map(of_it));

        let lanes = new.channels.iter().zip(&pattern.parts).map(|(channel, lanes)| {
            let before = old.channel_index(channel.id());
            (&*channel.name().text, before.is_some_and(|before| was.parts[before] != *lanes))
        });
        let own_meter = (was.meter, pattern.meter) != (old.meter, new.meter);
        let own_scale = (was.scale, pattern.scale) != (old.scale, new.scale);
        let shape = [
            ("length", was.steps != pattern.steps),
            ("rate", was.rate != pattern.rate),
            ("scale", own_scale && was.scale != pattern.scale),
            ("meter", own_meter && was.meter != pattern.meter),
        ];
        self.score.extend(named(lanes.chain(shape)).map(of_it));
    }
}

fn listed(names: &[String]) -> String {
    match names.len().checked_sub(MOST_NAMED) {
        Some(more @ 1..) => format!("{} and {more} more", names[..MOST_NAMED].join(", ")),
        _ => names.join(", "),
    }
}

/// By the patterns' names, since a new pattern renumbers the rest.
fn same_order((old, was): (&Song, &Arrangement), (new, is): (&Song, &Arrangement)) -> bool {
    let same = |sections| match sections {
        (&Section::Entry(was), &Section::Entry(is)) => {
            was.times == is.times
                && old.patterns[was.pattern].name.id == new.patterns[is.pattern].name.id
        }
        (Section::Group(was, was_times), Section::Group(is, times)) => {
            was_times == times && same_order((old, was), (new, is))
        }
        _ => false,
    };
    was.sections().count() == is.sections().count() && was.sections().zip(is.sections()).all(same)
}

fn named<'a>(checks: impl IntoIterator<Item = (&'a str, bool)>) -> impl Iterator<Item = String> {
    checks.into_iter().filter(|(_, changed)| *changed).map(|(name, _)| name.into())
}
