//! The server, as a process with a real database.

mod access;
mod client;
mod dashboard;
mod devices;
mod durability;
mod layers;
mod meister;
mod notes;
mod reload;
mod rollouts;
mod setup;
mod signed;
mod stoglr;
mod units;

use setup::*;
