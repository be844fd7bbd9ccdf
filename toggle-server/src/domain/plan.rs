//! A change, decided but not yet made.

use serde_json::Value;

use super::change::{Change, Event};
use super::fleet::Fleet;
use super::time::Time;

/// Collects what one request does. The rules are its methods.
pub struct Plan<'a> {
    pub fleet: &'a Fleet,
    pub user: &'a str,
    pub now: Time,
    /// What its settings get. It follows the clock, in milliseconds, so that it also grows past
    /// the steps of rollouts and past what a restored backup has forgotten.
    pub revision: i64,
    pub changes: Vec<Change>,
    pub events: Vec<Event>,
}

impl<'a> Plan<'a> {
    pub fn new(fleet: &'a Fleet, user: &'a str, clock: jiff::Timestamp) -> Self {
        let (now, revision) =
            (Time(clock.as_second()), fleet.last_revision.max(clock.as_millisecond()) + 1);
        Self { fleet, user, now, revision, changes: Vec::new(), events: Vec::new() }
    }

    /// Adds a change with its entry in the audit log.
    pub(super) fn record(&mut self, change: Change, event: &str, data: Value) {
        self.changes.push(change);
        self.log(self.now, event, data);
    }

    /// `at` may be earlier, for what the clock brought about.
    pub(super) fn log(&mut self, at: Time, event: &str, data: Value) {
        self.events.push(Event { at, user: self.user.to_owned(), name: event.to_owned(), data });
    }
}
