//! How a toggle is switched in one layer, and what that comes to at a given time.

use std::sync::LazyLock;
use std::time::Duration;

use serde::{Deserialize, Serialize};
use toggle_rt::rollout;

use super::time::Time;

/// The database holds it as JSON, so its fields keep their names.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Setting {
    pub state: State,
    /// When it came into this state; for a rollout, when that began.
    pub since: Time,
    /// The percentage of an A/B split. It is kept while the toggle is off.
    pub share: u8,
    /// What a `VAR` is where the toggle is on, if someone chose that.
    pub value: Option<String>,
    /// The name that the value had among the `CHOICES`.
    pub choice: Option<String>,
    /// What the layer had before. For a share it is no share, and is what the other units get.
    pub before: Option<Box<Setting>>,
    /// Whether this share has narrowed a switch that was on for all, which `before` leaves out.
    pub narrows: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum State {
    Off,
    On,
    Split,
    Rolling {
        days: u16,
        pauses: Vec<Pause>,
        /// Whether the audit log has yet to say that the last pause is over.
        is_logged_as_paused: bool,
    },
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Pause {
    pub from: Time,
    pub until: Time,
}

/// A [`State`] at one moment.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Phase {
    Off,
    On,
    Split { percent: u8 },
    Rolling { percent: u8, days: u16 },
    Paused { percent: u8, until: Time },
}

/// For each bucket, the step of a rollout that reaches it. The end reaches a unit with no id.
static STEPS: LazyLock<Vec<i64>> = LazyLock::new(|| {
    let percent = |step| rollout::progress(Duration::from_hours(step), 1, &[]).percent;
    let first = |bucket| (0..24).find(|&step| percent(step) >= bucket).unwrap_or(24) as i64;
    (0..=NO_BUCKET).map(first).collect()
});

/// The bucket of a unit with no id, which is in no share.
pub const NO_BUCKET: u8 = 101;

pub fn bucket(toggle: &str, unit: &str) -> u8 {
    if unit.is_empty() { NO_BUCKET } else { rollout::bucket(toggle, unit) }
}

impl Pause {
    pub fn starting(from: Time) -> Self {
        Self { from, until: from.plus_hours(48) }
    }
}

impl Setting {
    pub fn new(state: State, since: Time) -> Self {
        Self { state, since, share: 100, value: None, choice: None, before: None, narrows: false }
    }

    pub fn phase(&self, now: Time) -> Phase {
        let (days, pauses) = match &self.state {
            State::Off => return Phase::Off,
            State::On => return Phase::On,
            State::Split => return Phase::Split { percent: self.share },
            State::Rolling { days, pauses, .. } => (*days, pauses),
        };
        let spans: Vec<_> = pauses
            .iter()
            .map(|pause| pause.from.since(self.since)..pause.until.since(self.since))
            .collect();
        let progress = rollout::progress(now.since(self.since), days, &spans);
        match self.pause_end().filter(|&end| now < end) {
            _ if progress.is_complete => Phase::On,
            Some(until) => Phase::Paused { percent: progress.percent, until },
            None => Phase::Rolling { percent: progress.percent, days },
        }
    }

    /// When the last pause of a rollout ends.
    pub fn pause_end(&self) -> Option<Time> {
        let State::Rolling { pauses, .. } = &self.state else { return None };
        Some(pauses.last()?.until)
    }

    /// When it came on for everyone or, if it is rolling, will.
    pub fn on_at(&self) -> Time {
        self.reaches_at(NO_BUCKET)
    }

    /// When a rollout reaches a bucket; for anything else, when it began.
    pub fn reaches_at(&self, bucket: u8) -> Time {
        let State::Rolling { days, pauses, .. } = &self.state else { return self.since };
        let unpaused = self.since.plus_hours(STEPS[usize::from(bucket)] * i64::from(*days));
        pauses.iter().fold(unpaused, |at, pause| {
            if pause.from < at { Time(at.0 + pause.until.0 - pause.from.0) } else { at }
        })
    }

    /// A rollout that has reached at least `percent` by `now`.
    pub fn rollout(days: u16, percent: u8, now: Time) -> Self {
        let state = State::Rolling { days, pauses: Vec::new(), is_logged_as_paused: false };
        Self::new(state, now.plus_hours(-STEPS[usize::from(percent)] * i64::from(days)))
    }

    /// The same, with a rollout that has ended as plainly on.
    pub fn settled(&self, now: Time) -> Self {
        match self.phase(now) {
            Phase::On => Self { state: State::On, since: self.on_at(), ..self.clone() },
            _ => self.clone(),
        }
    }

    pub fn is_partial(&self) -> bool {
        matches!(self.state, State::Split | State::Rolling { .. })
    }
}

impl Phase {
    /// The share of units for which the toggle is on.
    pub fn percent(self) -> u8 {
        match self {
            Self::Off => 0,
            Self::On => 100,
            Self::Split { percent }
            | Self::Rolling { percent, .. }
            | Self::Paused { percent, .. } => percent,
        }
    }

    pub fn is_partial(self) -> bool {
        !matches!(self, Self::Off | Self::On)
    }

    /// Whether the setting decides for a unit in this bucket.
    pub fn reaches(self, bucket: u8) -> bool {
        !self.is_partial() || bucket <= self.percent()
    }

    /// As in the API and the audit log.
    pub fn name(self) -> &'static str {
        match self {
            Self::Off => "OFF",
            Self::On => "ON",
            Self::Split { .. } => "AB",
            Self::Rolling { .. } => "ROLL",
            Self::Paused { .. } => "PAUSE",
        }
    }
}
