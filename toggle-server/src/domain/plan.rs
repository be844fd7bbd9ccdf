//! A change, decided but not yet made.

use serde_json::Value;

use super::change::{Change, Event};
use super::fleet::Fleet;
use super::layer::{Place, Slot};
use super::time::Time;

/// Collects what one request does. The rules are its methods.
pub struct Plan<'a> {
    pub fleet: &'a Fleet,
    pub user: &'a str,
    pub now: Time,
    /// What its settings get. It follows the clock, in milliseconds, so that it also grows past
    /// the steps of rollouts and past what a restored backup has forgotten. It is even, which
    /// leaves the odd numbers to servers whose YAML is behind.
    pub revision: i64,
    pub changes: Vec<Change>,
    pub events: Vec<Event>,
}

impl<'a> Plan<'a> {
    pub fn new(fleet: &'a Fleet, user: &'a str, clock: jiff::Timestamp) -> Self {
        let now = Time(clock.as_second());
        let revision = (fleet.last_revision.max(clock.as_millisecond()) + 3) & !1;
        Self { fleet, user, now, revision, changes: Vec::new(), events: Vec::new() }
    }

    /// The slots that it changes.
    pub fn slots(&self) -> Vec<(Place, Slot)> {
        let slots = self.changes.iter().filter_map(|change| match change {
            Change::PutSlot(place, slot) => Some((place.clone(), slot.clone())),
            _ => None,
        });
        slots.collect()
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
