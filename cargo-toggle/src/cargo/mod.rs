//! What cargo is told of a board: in the manifests, in aliases, and on its command line.

mod aliases;
mod entries;
mod features;
mod invocation;
mod manifest;
mod mirror;
mod plan;
mod selection;
mod toml;
mod words;

pub use features::feature_of;
pub use invocation::Invocation;
pub use manifest::Manifest;
pub use plan::Plan;
pub use selection::{Selection, VARIABLE};
pub use words::Words;
