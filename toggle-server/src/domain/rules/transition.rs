//! From the setting that a layer has to the one that is asked for.

use crate::domain::refusal::{Refusal, Result};
use crate::domain::setting::{Pause, Phase, Setting, State};
use crate::domain::time::Time;

/// What someone asks a toggle to be.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Target {
    Off,
    On,
    /// As if the layer had never been set.
    Initial,
    /// As it was before the share, or before the last switch.
    Revert,
    Split(u8),
    Roll(u16),
    Pause,
    /// On with the rollout, paused or not.
    Resume,
    /// Off, but with this percentage ready for a split.
    OffWithShare(u8),
    /// The split as it is, so that only its value changes.
    SameSplit,
}

fn invalid<T>(message: &str) -> Result<T> {
    Err(Refusal::Invalid(message.to_owned()))
}

impl Target {
    /// A bare `ROLL` or `AB` is what the API reports of one that is under way.
    pub fn parse(text: &str) -> Result<Self> {
        match text.split_once(':').unwrap_or((text, "")) {
            ("ON", "") => Ok(Self::On),
            ("OFF", "") => Ok(Self::Off),
            ("DEFAULT", "") => Ok(Self::Initial),
            ("REVERT", "") => Ok(Self::Revert),
            ("PAUSE", "") => Ok(Self::Pause),
            ("RESUME" | "ROLL", "") => Ok(Self::Resume),
            ("AB", "") => Ok(Self::SameSplit),
            ("ROLL", days) => match days.trim().parse::<f64>() {
                Ok(days @ 1.0..366.0) => Ok(Self::Roll(days as u16)),
                _ => invalid("a rollout takes 1 to 365 days, as in `ROLL:7`"),
            },
            ("AB", percent) => match percent.trim().parse() {
                Ok(percent @ 0..=100) => Ok(Self::Split(percent)),
                _ => invalid("a split takes a whole percentage from 0 to 100, as in `AB:25`"),
            },
            _ => invalid(
                "the state must be ON, OFF, DEFAULT, REVERT, PAUSE, RESUME, ROLL:days or AB:percent",
            ),
        }
    }

    pub fn is_whole(self) -> bool {
        matches!(self, Self::Off | Self::On | Self::Initial | Self::Revert)
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    /// A toggle that the YAML does not declare. Its rollouts start from off.
    Plain,
    /// A `BOOL` that is being switched on.
    Switch,
    Value,
}

pub(super) struct Transition {
    /// What the layer has, with a rollout that has ended as on.
    pub(super) old: Option<Setting>,
    /// What the new setting is to give, and the name of that choice.
    pub(super) value: (Option<String>, Option<String>),
    pub(super) kind: Kind,
    pub(super) now: Time,
}

/// The setting as far back as one step needs it. A rollout stays at the share it has reached.
pub(super) fn kept(setting: &Setting, now: Time) -> Box<Setting> {
    let mut kept = Box::new(setting.clone());
    if setting.is_partial() {
        (kept.state, kept.share) = (State::Split, setting.phase(now).percent());
    } else {
        kept.before = None;
    }
    kept
}

impl Transition {
    pub(super) fn to(self, target: Target) -> Result<Option<Setting>> {
        let (old, now) = (self.old.as_ref(), self.now);
        let phase = old.map(|old| old.phase(now));
        let (value, choice) = self.value.clone();
        let share = old.map_or(100, |old| old.share);
        let new = |state, before| Setting {
            share,
            value: value.clone(),
            choice: choice.clone(),
            before,
            ..Setting::new(state, now)
        };
        let changed =
            |old: &Setting| Setting { value: value.clone(), choice: choice.clone(), ..old.clone() };
        let whole = |state| match old {
            Some(old) if old.state == state && old.value == value => changed(old),
            Some(old) if old.state == state => {
                Setting { since: old.since, ..new(state, Some(kept(old, now))) }
            }
            _ => new(state, old.map(|old| kept(old, now))),
        };
        Ok(Some(match (target, old, phase) {
            (Target::Initial, ..) => return Ok(None),
            (Target::Revert, None, _) => return invalid("there is nothing to take back"),
            (Target::Revert, Some(old), _) if old.narrows && old.is_partial() => {
                Setting { state: State::On, since: now, narrows: false, ..old.clone() }
            }
            (Target::Revert, Some(old), _) => {
                let undone = |it: Box<Setting>| Setting {
                    since: now,
                    before: it
                        .before
                        .clone()
                        .or_else(|| (!it.is_partial()).then(|| kept(old, now))),
                    ..*it
                };
                return Ok(old.before.clone().map(undone));
            }
            (Target::Off, ..) => whole(State::Off),
            (Target::OffWithShare(share), ..) => Setting { share, ..whole(State::Off) },
            (Target::On, ..) => whole(State::On),
            (Target::Split(100), ..) => Setting { share: 100, ..whole(State::On) },
            (Target::Split(share), ..) => {
                let narrows = self.kind != Kind::Value
                    && old.is_some_and(|it| is_switched_on(it) || (it.narrows && it.is_partial()));
                Setting { share, narrows, ..new(State::Split, self.base(narrows)) }
            }
            (Target::SameSplit, Some(old), Some(Phase::Split { .. })) => changed(old),
            (Target::SameSplit, ..) => {
                return invalid("a split takes a whole percentage from 0 to 100, as in `AB:25`");
            }
            (Target::Roll(_), _, Some(phase))
                if self.kind == Kind::Plain && phase != Phase::Off =>
            {
                return invalid(
                    "a rollout can start only from OFF; a paused one goes on with RESUME",
                );
            }
            (Target::Roll(days), ..) => {
                // The units that have the value keep it.
                let same = old.filter(|old| old.is_partial() && old.value == value);
                let Setting { state, since, .. } =
                    Setting::rollout(days, same.map_or(0, |it| it.phase(now).percent()), now);
                Setting {
                    since,
                    narrows: same.is_some_and(|it| it.narrows),
                    ..new(state, self.base(false))
                }
            }
            (Target::Pause, Some(old), Some(Phase::Rolling { .. })) => {
                with_pauses(changed(old), true, |it| it.push(Pause::starting(now)))
            }
            (Target::Pause, Some(old), Some(Phase::Paused { .. })) if old.value != value => {
                changed(old)
            }
            (Target::Pause, ..) => return invalid("only a running rollout can be paused"),
            (Target::Resume, Some(old), Some(Phase::Rolling { .. } | Phase::Paused { .. })) => {
                with_pauses(changed(old), false, |pauses| {
                    pauses.iter_mut().for_each(|pause| pause.until = pause.until.min(now))
                })
            }
            (Target::Resume, ..) => {
                return invalid("no rollout is under way; start one as in `ROLL:7`");
            }
        }))
    }

    /// What the units outside a new share get from this layer.
    fn base(&self, narrows: bool) -> Option<Box<Setting>> {
        let mut base = self.old.as_ref();
        while let Some(setting) =
            base.filter(|base| base.is_partial() || (narrows && is_switched_on(base)))
        {
            base = setting.before.as_deref();
        }
        base.map(|base| kept(base, self.now))
    }
}

fn is_switched_on(setting: &Setting) -> bool {
    setting.state == State::On && setting.value.as_deref() != Some("false")
}

fn with_pauses(
    mut setting: Setting,
    is_paused: bool,
    change: impl FnOnce(&mut Vec<Pause>),
) -> Setting {
    if let State::Rolling { pauses, is_logged_as_paused, .. } = &mut setting.state {
        change(pauses);
        *is_logged_as_paused = is_paused;
    }
    setting
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The percentage and the value, and the value for the others, after steps that are an hour apart.
    fn after(steps: &str) -> String {
        let (mut setting, mut now) = (None::<Setting>, Time(0));
        for step in steps.split(' ') {
            now = now.plus_hours(1);
            let (target, value) =
                step.split_once('=').map_or((step, None), |it| (it.0, Some(it.1.to_owned())));
            let value =
                (value.or(setting.as_ref().and_then(|setting| setting.value.clone())), None);
            setting = Transition { old: setting, value, kind: Kind::Value, now }
                .to(Target::parse(target).unwrap())
                .unwrap();
        }
        let Some(setting) = setting else { return "-".to_owned() };
        let others = setting
            .before
            .as_ref()
            .filter(|_| setting.is_partial())
            .and_then(|it| it.value.as_deref());
        format!(
            "{}% {} {}",
            setting.phase(now).percent(),
            setting.value.as_deref().unwrap(),
            others.unwrap_or("-")
        )
    }

    #[test]
    fn a_share_keeps_what_was_there_and_gives_it_back() {
        for (steps, expected) in [
            ("AB:10=70", "10% 70 -"),
            ("ON=65 AB:10=70 AB:30", "30% 70 65"),
            ("ON=65 AB:10=70 AB:30 REVERT", "100% 65 -"),
            ("AB:10=70 ROLL:7 REVERT", "-"),
            ("ON=65 AB:10=70 ROLL:7", "11% 70 65"),
            ("ON=65 AB:10=70 ROLL:7=80", "1% 80 65"),
            ("ON=65 ROLL:1=70 PAUSE ROLL:1", "2% 70 65"),
            ("ROLL:1=70 PAUSE RESUME RESUME", "3% 70 -"),
            ("ON=65 ROLL:1=70 OFF REVERT", "2% 70 65"),
            ("ON=65 ON=70 ON=70 REVERT", "100% 65 -"),
        ] {
            assert_eq!(after(steps), expected, "{steps}");
        }
    }
}
