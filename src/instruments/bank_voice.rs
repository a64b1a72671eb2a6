//! Which voice of which DX7 bank a track names.

use crate::asset::{Content, Text};
use crate::dx7_bank::{Bank, VOICE};
use crate::param::{self, Param};

/// The bank that an instrument's texts name, with the index of its voice or why there is none.
pub fn chosen_voice<'a>(
    params: &[Param],
    texts: &'a [(usize, Text)],
) -> Option<(&'a Bank, Result<usize, String>)> {
    let bank = texts.iter().find_map(|(_, text)| match &text.asset.as_ref()?.content {
        Ok(Content::Bank(bank)) => Some(bank),
        _ => None,
    })?;
    let voice = Text::of(texts, param::find(params, VOICE)?);
    Some((bank, voice.map_or(Ok(0), |voice| bank.find(&voice.words))))
}
