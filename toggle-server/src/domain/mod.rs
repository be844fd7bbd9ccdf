//! What the server knows and what it allows. The rules take the time as an argument, and know
//! nothing of HTTP or SQL.
//!
//! A toggle's value is decided in [`Layer`]s. An [`Environment`] finds a unit's answer in them,
//! the [`Fleet`] holds everything, and the `rules` turn a request into a [`Plan`] of [`Change`]s.

mod catalog;
mod change;
mod environment;
mod fleet;
mod inheritance;
mod layer;
mod neighbours;
mod plan;
mod records;
mod refusal;
mod revision;
mod rules;
mod setting;
mod time;
mod variable;

pub use catalog::Catalog;
pub use change::{Change, Event};
pub use environment::{Environment, Given};
pub use fleet::Fleet;
pub use layer::{EVERY_BOARD, Layer, PRODUCTION, Place, Slot};
pub use plan::Plan;
pub use records::{CheckIn, DeviceToken, Floor, Note, Origin, Person, Role, Session, Toggle};
pub use refusal::{Refusal, Result};
pub use revision::Wanted;
pub use rules::{Conflict, NoteEdit, Order, PersonEdit, Scope, Skipped, Target};
pub use setting::{Pause, Phase, Setting, State};
pub use time::Time;
pub use variable::Variable;

/// Who the audit log names for what the server does by itself. No person can have this name.
pub const SYSTEM: &str = "(server)";
/// Who the audit log names for a request without a login.
pub const ANONYMOUS: &str = "(anonymous)";
