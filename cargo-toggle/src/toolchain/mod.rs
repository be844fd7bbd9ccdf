//! What the user's rustc and cargo know.

mod process;
mod rustc;
mod settings;

pub use process::hand_over;
pub use rustc::Rustc;
pub use settings::Settings;
