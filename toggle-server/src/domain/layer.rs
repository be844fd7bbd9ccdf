//! Where a setting applies, and which units it may have changed.

use serde::{Deserialize, Serialize};

use super::setting::{NO_BUCKET, Setting};
use super::time::Time;

/// The name for all characterizations at once.
pub const EVERY_BOARD: &str = "*";
/// The environment that boards follow, unless they are in the field.
pub const PRODUCTION: &str = "production";

/// The layers of an environment, the one that wins first. Below them is the YAML.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Layer {
    Unit,
    Environment,
    /// What a board inherits from the setting for every board.
    Fleet,
    /// What a board inherits from `production`.
    Production,
}

impl Layer {
    pub const ALL: [Self; 4] = [Self::Unit, Self::Environment, Self::Fleet, Self::Production];

    pub fn name(self) -> &'static str {
        ["unit", "environment", "fleet", "production"][self as usize]
    }

    /// Where a board inherits this layer of a toggle from.
    pub fn source(self, toggle: &str) -> Option<Place> {
        let (environment, layer) = match self {
            Self::Unit | Self::Environment => return None,
            Self::Fleet => (EVERY_BOARD, Self::Fleet),
            Self::Production => (PRODUCTION, Self::Environment),
        };
        let (environment, toggle) = (environment.to_owned(), toggle.to_owned());
        Some(Place { environment, toggle, layer, unit: String::new() })
    }

    pub fn is_inherited(self) -> bool {
        self > Self::Environment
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

impl Place {
    /// The layer in which boards inherit from here.
    pub fn heir(&self) -> Option<Layer> {
        match (&*self.environment, self.layer) {
            (EVERY_BOARD, _) => Some(Layer::Fleet),
            (PRODUCTION, Layer::Environment) => Some(Layer::Production),
            _ => None,
        }
    }
}

/// What one place holds. It stays when its setting is cleared, since that is a change too.
///
/// In a board's inherited layers it holds no setting, but the revision at which the board last came
/// to take or to refuse the one that it inherits.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Slot {
    pub setting: Option<Setting>,
    /// That of the last change.
    pub revision: i64,
    /// The last bucket that the share has reached at any time before that change.
    widest: u8,
    /// The revision of the last change for the units past that.
    outside: i64,
    /// As a board inherits it, the revision that its source has.
    #[serde(skip)]
    pub made: i64,
    /// What `DEFAULT` took away.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cleared: Option<Box<Setting>>,
    /// Schema 2 gave each board a copy of what it inherits. Such a copy stands in for its source
    /// until that is changed. On the source, this says that the copies are yet to be sorted out.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_legacy: bool,
}

impl Slot {
    pub fn new(setting: Option<Setting>, revision: i64) -> Self {
        Self { setting, revision, outside: revision, ..Self::default() }
    }

    /// As a board inherits it, which has had a change here at `revision`.
    pub fn inherited(&self, revision: i64) -> Self {
        Self {
            setting: self.setting.clone(),
            revision: self.revision.max(revision),
            made: self.revision,
            widest: self.widest,
            outside: self.outside.max(revision),
            ..Self::default()
        }
    }

    /// Notes a change for all of its units.
    pub fn touch(&mut self, revision: i64) {
        (self.revision, self.outside) = (revision, revision);
    }

    /// The slot that follows this one.
    pub fn then(&self, setting: Option<Setting>, revision: i64, now: Time) -> Self {
        let old = self.setting.as_ref().map(|setting| setting.settled(now));
        let (base, widest, outside) = match old {
            Some(old) if old.is_partial() => (
                old.before.as_deref().cloned(),
                self.widest.max(old.phase(now).percent()),
                self.outside,
            ),
            old => (old, 0, self.revision_for(NO_BUCKET, true)),
        };
        let effect = |it: &Setting| (it.state.clone(), it.value.clone());
        let keeps_base = setting.as_ref().and_then(|setting| setting.before.as_deref()).map(effect)
            == base.as_ref().map(effect);
        let widest = if keeps_base { widest } else { NO_BUCKET };
        Self { setting, revision, widest, outside, ..Self::default() }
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
