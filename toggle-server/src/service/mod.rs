//! Joins the domain to the database.

mod census;
mod health;
mod pending;
mod state;
mod upkeep;

pub use census::{Concern, Progress, Reach, Unit};
pub use state::{Options, Service};
