//! What leaves the command: messages, tables, files and the exit code.

mod failure;
pub mod report;
mod staging;
pub mod table;

pub use failure::{Failure, Result};
pub use staging::Staging;
