//! The valid mixes of a project: each a board with some overlays.
//!
//! There may be millions, so they are never listed. A set of them is a binary decision diagram with a
//! variable for each overlay. Values are computed only for the few that stand for the rest.

mod cases;
mod rules;
mod set;
mod space;

pub use cases::Partition;
pub use set::{Boards, Mixes};
pub use space::{Choice, Habits, Space, left_open};
