//! All that differs between SQLite and PostgreSQL. The statements elsewhere are the same for both.

pub mod postgres;
pub mod sqlite;
mod tls;

use super::cell::Cell;
use super::error::Result;

pub trait Dialect: Send {
    /// Runs one statement, whose parameters are `$1` and so on.
    fn query(&mut self, sql: &str, parameters: &[Cell]) -> Result<Vec<Vec<Cell>>>;

    /// Runs statements that have no parameters, such as those that define tables.
    fn script(&mut self, sql: &str) -> Result<()>;

    /// An exclusive transaction waits for every other such, on any server, and then sees what they
    /// did. Any other sees one state throughout.
    fn begin(&mut self, is_exclusive: bool) -> Result<()>;

    /// That of the schema; 0 for an empty database.
    fn version(&mut self) -> Result<usize>;

    fn set_version(&mut self, version: usize) -> Result<()>;

    /// Fails if the database is damaged.
    fn verify(&mut self) -> Result<()> {
        Ok(())
    }

    /// Differs after the database's own tools have restored it, as far as that can be told. It is
    /// not for use in a transaction.
    fn identity(&mut self) -> Result<String>;

    /// Whether these tables all have their primary keys.
    fn has_keys(&mut self, _tables: &[&str]) -> Result<bool> {
        Ok(true)
    }

    fn prepare_to_serve(&mut self) -> Result<()> {
        Ok(())
    }

    /// Fails if the disk is full.
    fn check_room(&mut self) -> Result<()> {
        Ok(())
    }
}
