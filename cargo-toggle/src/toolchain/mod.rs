//! What the user's rustc and cargo know.

mod rustc;
mod settings;

pub use rustc::Rustc;
pub use settings::Settings;
