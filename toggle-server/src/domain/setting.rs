//! How a toggle is switched in one environment, and what that comes to at a given time.

use toggle_rt::rollout;

use super::Time;

const PAUSE_HOURS: i64 = 48;

#[derive(Debug, Clone, PartialEq)]
pub struct Setting {
    pub state: State,
    /// When it came into this state; for a rollout, when that began.
    pub since: Time,
    /// The percentage of an A/B split. It is kept while the toggle is off.
    pub share: u8,
    /// What a `VAR` is where the toggle is on, if someone chose that.
    pub value: Option<String>,
}

#[derive(Debug, Clone, PartialEq)]
pub enum State {
    Off,
    On,
    Split,
    Rolling {
        days: u16,
        /// When each pause began, in order.
        pauses: Vec<Time>,
        /// Whether the audit log has yet to say that the last pause is over.
        is_logged_as_paused: bool,
    },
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

impl Setting {
    pub fn phase(&self, now: Time) -> Phase {
        let (days, pauses) = match &self.state {
            State::Off => return Phase::Off,
            State::On => return Phase::On,
            State::Split => return Phase::Split { percent: self.share },
            State::Rolling { days, pauses, .. } => (*days, pauses),
        };
        let span =
            |start: &Time| start.since(self.since)..start.plus_hours(PAUSE_HOURS).since(self.since);
        let spans: Vec<_> = pauses.iter().map(span).collect();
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
        Some(pauses.last()?.plus_hours(PAUSE_HOURS))
    }

    /// When it came on for everyone or, if it is rolling, will.
    pub fn on_at(&self) -> Time {
        match &self.state {
            State::Rolling { days, pauses, .. } => {
                self.since.plus_hours(24 * i64::from(*days) + PAUSE_HOURS * pauses.len() as i64)
            }
            _ => self.since,
        }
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

    /// Whether the toggle `name` is on for a unit. One without an id is in no bucket.
    pub fn reaches(self, name: &str, unit: &str) -> bool {
        self == Self::On
            || (self.is_partial()
                && !unit.is_empty()
                && rollout::bucket(name, unit) <= self.percent())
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
