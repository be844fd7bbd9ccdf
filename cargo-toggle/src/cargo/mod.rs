//! What cargo is told of a board: in the manifests, in aliases, and on its command line.

mod alias;
mod aliases;
mod entries;
pub mod explain;
mod features;
mod invocation;
mod manifest;
pub mod overlays;
mod overrides;
mod plan;
mod selection;
mod toml;
mod view;
mod words;

pub use aliases::repair;

pub use features::{mark_of, name_of, turned_on};
pub use invocation::Invocation;
pub use manifest::Manifest;
pub use plan::Plan;
pub use selection::Selection;
pub use words::Words;
