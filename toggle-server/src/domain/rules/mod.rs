//! What may be changed, and what follows from it.

mod adoption;
mod clock;
mod credentials;
mod neighbours;
mod notes;
mod people;
mod switching;
mod toggles;
mod transition;

pub use notes::NoteEdit;
pub use people::PersonEdit;
pub use switching::{Order, Scope, Skipped};
pub use transition::Target;
