//! The database. No SQL is outside this module.

mod history;
mod rows;
mod schema;

use std::fmt;
use std::fs::{File, TryLockError};
use std::path::Path;

use rusqlite::Connection;

use crate::domain::{Change, Event};
pub use history::Usage;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl<E: std::error::Error> From<E> for Error {
    fn from(error: E) -> Self {
        Self(error.to_string())
    }
}

pub struct Store {
    connection: Connection,
    /// A second server would not see this one's changes, since each answers from memory.
    _lock: File,
}

impl Store {
    pub fn open(path: &Path) -> Result<Self> {
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let lock = File::create(real.with_added_extension("lock"))?;
        if let Err(TryLockError::WouldBlock) = lock.try_lock() {
            return Err(Error("another toggle-server is using it".to_owned()));
        }
        let mut connection = Connection::open(path)?;
        schema::migrate(&mut connection)?;
        // A commit is on the disk before it returns.
        connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;")?;
        Ok(Self { connection, _lock: lock })
    }

    /// The changes that lead from nothing to what is stored.
    pub fn load(&self) -> Result<Vec<Change>> {
        rows::read(&self.connection)
    }

    /// Writes changes and their entries in the audit log, all or none.
    pub fn commit(&mut self, changes: &[Change], events: &[Event]) -> Result<()> {
        let transaction = self.connection.transaction()?;
        changes.iter().try_for_each(|change| rows::write(&transaction, change))?;
        events.iter().try_for_each(|event| history::log(&transaction, event))?;
        Ok(transaction.commit()?)
    }

    /// Whether the database answers.
    pub fn check(&self) -> Result<()> {
        Ok(self.connection.query_row("SELECT count(*) FROM environments", [], |_| Ok(()))?)
    }
}

/// Every row of a query.
fn select<T>(
    connection: &Connection,
    sql: &str,
    parameters: impl rusqlite::Params,
    read: impl Fn(&rusqlite::Row) -> Result<T>,
) -> Result<Vec<T>> {
    let mut statement = connection.prepare_cached(sql)?;
    let (mut rows, mut all) = (statement.query(parameters)?, Vec::new());
    while let Some(row) = rows.next()? {
        all.push(read(row)?);
    }
    Ok(all)
}
