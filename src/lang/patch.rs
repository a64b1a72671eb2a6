//! Checks a track's `voice` against its DX7 bank, and the settings that a bank leaves idle.

use super::check::Check;
use super::syntax::Block;
use crate::dx7_bank::{self, PATCH, VOICE};
use crate::instruments::chosen_voice;
use crate::param;
use crate::song::Settings;

pub fn check(check: &mut Check, block: &Block, sound: &Settings) {
    let Some(patch) = param::find(sound.params, PATCH) else { return };
    let voice = block.setting(check.text, VOICE);
    if sound.text(patch).is_none_or(str::is_empty) {
        if let Some(voice) = voice {
            check.warning(voice.key, "`voice` does nothing without a `patch=\"bank.syx\"`".into());
        }
        return;
    }
    let term =
        voice.or_else(|| block.setting(check.text, PATCH)).and_then(|own| own.value.as_ref());
    let span = term.map_or(block.keyword, |term| term.span());
    match chosen_voice(sound.params, &sound.texts) {
        Some((_, Err(fault))) => check.error(span, fault),
        Some((bank, Ok(index))) if bank.clamped.contains(&index) => {
            let number = index + 1;
            check.warning(
                span,
                format!("voice {number} has values out of range, which are clamped"),
            );
        }
        _ => {}
    }
    for param in sound.params.iter().filter(|param| dx7_bank::replaces(param.name)) {
        if let Some(idle) = block.setting(check.text, param.name) {
            check.warning(idle.key, format!("`{}` does nothing while `patch` is set", param.name));
        }
    }
}
