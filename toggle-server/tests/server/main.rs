//! The server, as a process with a real database.

mod access;
mod backups;
mod client;
mod connections;
mod dashboard;
mod dashboard_edges;
mod devices;
mod durability;
mod firmware;
mod inheritance;
mod layers;
mod limits;
mod meister;
mod misunderstandings;
mod model;
mod notes;
mod ofrep;
mod own_values;
mod postgres;
mod reload;
mod rollouts;
mod setup;
mod signed;
mod stoglr;
mod units;

use setup::*;
