//! What is written to the database, and then to memory on every server. Loading gives these too.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::layer::{Place, Slot};
use super::records::{DeviceToken, Floor, Note, Person, Session, Toggle};
use super::time::Time;

#[derive(Clone, Serialize, Deserialize)]
pub enum Change {
    AddEnvironment(String),
    /// With its settings, usage, units and device tokens.
    DeleteEnvironment(String),
    PutToggle(Toggle),
    /// With its settings and usage.
    DeleteToggle(String),
    PutSlot(Place, Slot),
    /// Other YAML is in service.
    PutCatalog {
        fingerprint: String,
        revision: i64,
    },
    PutFloor(String, Floor),
    PutNote(Note),
    DeleteNote(i64),
    PutPerson(Person),
    DeletePerson(String),
    PutSession(Session),
    DeleteSession(String),
    PutDeviceToken(DeviceToken),
    DeleteDeviceToken(i64),
}

/// An entry of the audit log.
pub struct Event {
    pub at: Time,
    pub user: String,
    pub name: String,
    pub data: Value,
}
