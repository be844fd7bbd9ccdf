//! Moments, to the second.

use std::time::Duration;

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::tz::TimeZone;
use serde::{Deserialize, Serialize};

/// Seconds since 1970.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Time(pub i64);

impl Time {
    pub fn now() -> Self {
        Self(Timestamp::now().as_second())
    }

    pub fn plus_hours(self, hours: i64) -> Self {
        Self(self.0 + hours * 3600)
    }

    /// The least revision that a change at this time has.
    pub fn revision(self) -> i64 {
        self.0 * 1000
    }

    /// Zero if `earlier` is later, as it is after the clock was set back.
    pub fn since(self, earlier: Self) -> Duration {
        Duration::from_secs((self.0 - earlier.0).try_into().unwrap_or(0))
    }

    /// In the server's time zone.
    pub fn local(self) -> DateTime {
        TimeZone::system().to_datetime(Timestamp::from_second(self.0).unwrap_or_default())
    }

    pub fn date(self) -> Date {
        self.local().date()
    }
}
