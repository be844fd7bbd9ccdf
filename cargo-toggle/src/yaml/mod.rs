//! Changes the YAML's text, and keeps the rest of it byte for byte. Each change is read back by the
//! model before it counts.

mod draft;
mod edited;
mod file;
mod lines;
mod list;
pub mod scalar;
pub mod setting;

pub use draft::Draft;
pub use edited::load_with;
pub use file::{File, outline};
pub use lines::Lines;
