//! A channel's chain of effects.

use super::check::Check;
use super::explain::list;
use super::scope::Scope;
use super::settings::apply;
use super::sounds::{Placed, what_it_is, within};
use super::syntax::{Block, LetBody};
use crate::effects::{self, EffectKind};
use crate::song::{EffectId, Insert, Settings, Value, limits, transform};

/// `owner` is the name that the effects' lanes begin with.
pub fn read<'a>(
    check: &mut Check<'a>,
    scope: &Scope<'a>,
    effects: &[Placed],
    owner: &str,
    on_send: bool,
) -> Vec<Insert> {
    let mut chain: Vec<Insert> = Vec::new();
    for Placed { block, decl, .. } in effects.iter().take(limits::EFFECTS) {
        let insert = within(check, scope, *decl, |check| {
            let kind = effect_kind(check, scope, block)?;
            let nth = chain.iter().filter(|earlier| earlier.id.kind == kind.name).count() as u8;
            let (id, mut settings) =
                (EffectId { kind: kind.name, nth }, Settings::defaults(kind.params));
            for (value, param) in settings.values.iter_mut().zip(kind.params).filter(|_| on_send) {
                *value = param.on_send.map_or(*value, Value::fixed);
            }
            apply(
                check,
                &block.settings,
                &mut [&mut settings],
                kind.name,
                &format!("{owner}.{id}"),
            );
            Some(Insert { id, kind, settings, most: None })
        });
        chain.extend(insert.flatten());
    }
    if let Some(extra) = effects.get(limits::EFFECTS) {
        check.error(
            extra.own.keyword,
            format!("more effects in one chain than the limit of {}", limits::EFFECTS),
        );
    }
    chain
}

fn effect_kind(check: &mut Check, scope: &Scope, block: &Block) -> Option<&'static EffectKind> {
    let names = || effects::ALL.iter().map(|kind| kind.name);
    let Some(span) = block.name else {
        return check
            .fail(block.keyword, format!("`>` needs an effect after it; {}", list(names())));
    };
    let word = check.word(span);
    effects::find(word).or_else(|| {
        let help = match (transform::find(word), scope.find(word)) {
            (Some(_), _) => "it is a transform, which goes after the steps of a lane".into(),
            (_, Some(decl)) => what_it_is(&decl.body).into(),
            _ => {
                let mut known = scope.names(|body| matches!(body, LetBody::Effects(_)));
                known.extend(effects::ALL.iter().map(|kind| kind.name));
                check.suggest(word, known, &list(names()))
            }
        };
        check.fail(span, format!("no effect {}; {help}", check.quote(span)))
    })
}
