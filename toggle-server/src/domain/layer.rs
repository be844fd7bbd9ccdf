//! Where a setting applies, and which units it may have changed.

use serde::{Deserialize, Serialize};

use super::setting::{NO_BUCKET, Setting};
use super::time::Time;

/// The name for all characterizations at once. What is stored under it is for boards yet to come.
pub const EVERY_BOARD: &str = "*";

/// The layers of an environment, the one that wins first. Below them is the YAML.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Layer {
    Unit,
    Environment,
    /// What a board has of a setting for every board.
    Fleet,
    /// What a board has by following `production`.
    Production,
}

impl Layer {
    pub const ALL: [Self; 4] = [Self::Unit, Self::Environment, Self::Fleet, Self::Production];

    pub fn name(self) -> &'static str {
        ["unit", "environment", "fleet", "production"][self as usize]
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Place {
    pub environment: String,
    pub toggle: String,
    pub layer: Layer,
    /// Empty but in [`Layer::Unit`].
    pub unit: String,
}

/// What one place holds. It stays when its setting is cleared, since that is a change too.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Slot {
    pub setting: Option<Setting>,
    /// That of the last change.
    pub revision: i64,
    /// The last bucket that the share has reached at any time before that change.
    widest: u8,
    /// The revision of the last change for the units past that.
    outside: i64,
}

impl Slot {
    pub fn new(setting: Option<Setting>, revision: i64) -> Self {
        Self { setting, revision, widest: 0, outside: revision }
    }

    /// The slot that follows this one.
    pub fn then(&self, setting: Option<Setting>, revision: i64, now: Time) -> Self {
        let old = self.setting.as_ref().map(|it| it.settled(now));
        let (base, widest, outside) = match old {
            Some(old) if old.is_partial() => (
                old.before.as_deref().cloned(),
                self.widest.max(old.phase(now).percent()),
                self.outside,
            ),
            old => (old, 0, self.revision_for(NO_BUCKET, true)),
        };
        let effect = |it: &Setting| (it.state.clone(), it.value.clone());
        let keeps_base = setting.as_ref().and_then(|it| it.before.as_deref()).map(effect)
            == base.as_ref().map(effect);
        Self { setting, revision, widest: if keeps_base { widest } else { NO_BUCKET }, outside }
    }

    /// The revision of the last change here for a unit, which `is_reached` by the setting or not.
    pub fn revision_for(&self, bucket: u8, is_reached: bool) -> i64 {
        match &self.setting {
            Some(setting) if is_reached && setting.is_partial() => {
                self.revision.max(setting.reaches_at(bucket).revision())
            }
            Some(_) if !is_reached && bucket > self.widest => self.outside,
            _ => self.revision,
        }
    }
}
