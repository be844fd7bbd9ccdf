//! The database. No SQL is outside this module. Its calls block.

mod backup;
mod cell;
mod connection;
mod conninfo;
mod dialect;
mod error;
mod history;
mod journal;
mod lock;
mod rows;
mod schema;
mod units;

use std::fs::File;

pub use backup::{back_up, copy, restore};
pub use connection::{Location, Store};
pub use error::{Error, Result};
pub use history::{Filter, Usage};
pub use journal::{News, Position};

/// What a server holds of its database.
pub struct Database {
    /// For changes, which must not wait behind long work.
    pub changes: Store,
    /// For check-ins, usage counts and queries.
    pub bulk: Store,
    pub lock: Option<File>,
}

impl Database {
    pub fn open(location: &Location) -> Result<Self> {
        let lock = match location {
            Location::File(path) => {
                let lock = lock::lock(path)?;
                dialect::sqlite::refuse_stale_log(path).map(|()| Some(lock))?
            }
            Location::Postgres(_) => None,
        };
        let mut changes = Store::connect(location, true)?;
        changes.0.verify()?;
        changes.migrate(schema::VERSION)?;
        changes.0.prepare_to_serve()?;
        Ok(Self { changes, bulk: Store::connect(location, false)?, lock })
    }
}
