//! An edit in words, for the user to decide on.

use super::diff::{Detail, Edit, Versions};
use super::steps::LaneSteps;
use crate::lang::print;
use crate::lang::statements::Statement;
use crate::text::count;

const REMOVED: &str = "removed";
const MOVED: &str = "another order";
const MOST_STEPS_LISTED: usize = 4;

impl Versions<'_> {
    /// Where some edits that belong together were made, and what they put there.
    pub fn describe(self, edits: &[Edit]) -> (String, String) {
        let (place, yours) = self.describe_one(&edits[0]);
        match edits.len() as u64 - 1 {
            0 => (place, yours),
            more => (format!("{place} and {}", count(more, "more edit")), yours),
        }
    }

    fn describe_one(self, edit: &Edit) -> (String, String) {
        match edit {
            Edit::Add(new) => (new.title.clone(), self.ours.excerpt(new.lines.iter().copied())),
            Edit::Remove(old) => (old.title.clone(), REMOVED.into()),
            Edit::Inside(was, now, detail) => {
                let (part, yours) = self.describe_detail(was, now, detail);
                (part.into_iter().fold(now.title.clone(), |all, part| all + ", " + &part), yours)
            }
            Edit::Order(one) => (format!("{} and its neighbours", one.title), MOVED.into()),
            Edit::Rename(rename) => {
                let title = self.ours.get(rename.key).map(|own| own.title.clone());
                (title.unwrap_or_default(), format!("renamed {}", rename.name))
            }
            Edit::Comments => ("the comments".into(), "changed".into()),
        }
    }

    fn describe_detail(
        self,
        was: &Statement,
        now: &Statement,
        detail: &Detail,
    ) -> (Vec<String>, String) {
        let Self { base, ours, .. } = self;
        let lane = detail.lane().map(|lane| {
            let song = if matches!(detail, Detail::RemoveLane(_)) { base } else { ours };
            song.spelled(lane.rows[0].0)
        });
        let mut parts = Vec::from_iter(lane);
        let yours = match detail {
            Detail::Declared => "a line of its own".into(),
            Detail::Words => ours.excerpt(now.words.list.iter().copied()),
            Detail::Setting(effect, id) => {
                let (old, new) = match effect {
                    Some((old, new)) => (&was.effects[*old].settings, &now.effects[*new].settings),
                    None => (&was.settings, &now.settings),
                };
                parts.extend(effect.map(|(_, new)| ours.spelled(now.effects[new].head)));
                let unset = || Some(format!("no {}", base.spelled(old.get(*id)?.key)));
                new.get(*id).map(|own| ours.spelled(own.span())).or_else(unset).unwrap_or_default()
            }
            Detail::AddEffect(at) => ours.excerpt(now.effects[*at].spans()),
            Detail::RemoveEffect(at) => {
                parts.push(base.spelled(was.effects[*at].head));
                REMOVED.into()
            }
            Detail::EffectOrder => ours.excerpt(now.effects.iter().map(|effect| effect.head)),
            Detail::RemoveLane(_) => REMOVED.into(),
            Detail::Steps(_, lane, Some(only)) if let Some(all) = LaneSteps::read(ours, lane) => {
                // From 0, as the grid numbers them.
                let numbers: Vec<_> = only.iter().map(usize::to_string).collect();
                parts.push(match &numbers[..] {
                    [one] => format!("step {one}"),
                    few if few.len() <= MOST_STEPS_LISTED => format!("steps {}", few.join(" ")),
                    many => count(many.len() as u64, "step"),
                });
                print::spaced(only.iter().map(|at| &all.steps[*at]))
            }
            Detail::AddLane(lane)
            | Detail::Steps(_, lane, _)
            | Detail::Transforms(_, lane)
            | Detail::Rewrite(_, lane) => ours.spelled_lane(lane),
        };
        (parts, yours)
    }
}
