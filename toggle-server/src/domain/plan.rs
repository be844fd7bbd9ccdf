//! A change, decided but not yet made.

use serde_json::Value;

use super::{Fleet, Note, Person, Setting, Time, Toggle};

/// What is written to the database and then to the [`Fleet`]. Loading gives these too.
pub enum Change {
    AddEnvironment(String),
    /// With its settings and usage.
    DeleteEnvironment(String),
    PutToggle(Toggle),
    /// With its settings and usage.
    DeleteToggle(String),
    /// `None` goes back to the initial setting.
    PutSetting {
        environment: String,
        toggle: String,
        setting: Option<Setting>,
    },
    PutNote(Note),
    DeleteNote(i64),
    PutPerson(Person),
    DeletePerson(String),
}

/// An entry of the audit log.
pub struct Event {
    pub at: Time,
    pub user: String,
    pub name: String,
    pub data: Value,
}

/// Collects what one request does. The rules are its methods, in the modules beside this one.
pub struct Plan<'a> {
    pub fleet: &'a Fleet,
    pub user: &'a str,
    pub now: Time,
    pub changes: Vec<Change>,
    pub events: Vec<Event>,
}

impl<'a> Plan<'a> {
    pub fn new(fleet: &'a Fleet, user: &'a str, now: Time) -> Self {
        Self { fleet, user, now, changes: Vec::new(), events: Vec::new() }
    }

    /// Adds a change with its entry in the audit log.
    pub(super) fn record(&mut self, change: Change, event: &str, data: Value) {
        self.record_at(self.now, change, event, data);
    }

    /// [`Self::record`] for what the clock brought about earlier.
    pub(super) fn record_at(&mut self, at: Time, change: Change, event: &str, data: Value) {
        self.changes.push(change);
        self.events.push(Event { at, user: self.user.to_owned(), name: event.to_owned(), data });
    }
}
