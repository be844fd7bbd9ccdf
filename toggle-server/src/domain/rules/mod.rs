//! What may be changed, and what follows from it.

mod adoption;
mod clock;
mod consequences;
mod credentials;
mod legacy;
mod notes;
mod people;
mod switch_log;
mod switching;
mod toggles;
mod transition;

pub use consequences::{Conflict, Skipped};
pub use notes::NoteEdit;
pub use people::PersonEdit;
pub use switching::{Order, Scope};
pub use transition::Target;
