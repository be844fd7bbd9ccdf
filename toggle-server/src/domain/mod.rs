//! What the server knows and what it allows. The rules take the time as an argument, and know
//! nothing of HTTP or SQL.

mod catalog;
mod fleet;
mod notes;
mod people;
mod plan;
mod setting;
mod switching;
mod time;
mod toggles;

use std::fmt;

pub use catalog::{Catalog, Variable};
pub use fleet::{Environment, Fleet, Origin, Toggle};
pub use notes::{Note, NoteEdit};
pub use people::{Person, PersonEdit, Role};
pub use plan::{Change, Event, Plan};
pub use setting::{Phase, Setting, State};
pub use switching::Target;
pub use time::Time;

/// Who the audit log names for what the server does by itself. No person can have this name.
pub const SYSTEM: &str = "(server)";
/// Who the audit log names for a request without a login.
pub const ANONYMOUS: &str = "(anonymous)";

pub type Result<T> = std::result::Result<T, Refusal>;

/// Why nothing was changed.
#[derive(Debug)]
pub enum Refusal {
    Invalid(String),
    NotFound(String),
    Conflict(String),
    Forbidden(String),
    Unavailable(String),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Invalid(message)
        | Self::NotFound(message)
        | Self::Conflict(message)
        | Self::Forbidden(message)
        | Self::Unavailable(message)) = self;
        f.write_str(message)
    }
}

impl std::error::Error for Refusal {}

/// Refuses text of more than `most` characters.
fn limit(what: &str, text: &str, most: usize) -> Result<()> {
    match text.chars().count() > most {
        true => Err(Refusal::Invalid(format!("{what} is longer than {most} characters"))),
        false => Ok(()),
    }
}
