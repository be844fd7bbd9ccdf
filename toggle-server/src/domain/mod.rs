//! What the server knows and what it allows. The rules take the time as an argument, and know
//! nothing of HTTP or SQL.
//!
//! A toggle's value is decided in [`Layer`]s. An [`Environment`] finds a unit's answer in them,
//! the [`Fleet`] holds everything, and the `rules` turn a request into a [`Plan`] of [`Change`]s.

mod catalog;
mod change;
mod environment;
mod fleet;
mod layer;
mod plan;
mod records;
mod refusal;
mod rules;
mod setting;
mod time;
mod variable;

pub use catalog::Catalog;
pub use change::{Change, Event};
pub use environment::{Environment, Given, Served};
pub use fleet::{Fleet, PRODUCTION};
pub use layer::{EVERY_BOARD, Layer, Place, Slot};
pub use plan::Plan;
pub use records::{CheckIn, DeviceToken, Note, Origin, Person, Role, Session, Toggle};
pub use refusal::{Refusal, Result};
pub use rules::{NoteEdit, Order, PersonEdit, Scope, Skipped, Target};
pub use setting::{Pause, Phase, Setting, State};
pub use time::Time;
pub use variable::Variable;

/// Who the audit log names for what the server does by itself. No person can have this name.
pub const SYSTEM: &str = "(server)";
/// Who the audit log names for a request without a login.
pub const ANONYMOUS: &str = "(anonymous)";
