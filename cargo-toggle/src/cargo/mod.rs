//! What cargo is told of a board: in the manifests, in aliases, and on its command line.

mod aliases;
mod entries;
pub mod explain;
mod features;
mod invocation;
mod manifest;
mod mirror;
mod plan;
mod selection;
mod toml;
mod words;

pub use features::{Entry, feature_of, name_of, turned_on};
pub use invocation::Invocation;
pub use manifest::Manifest;
pub use plan::Plan;
pub use selection::{Selection, VARIABLE};
pub use words::Words;
