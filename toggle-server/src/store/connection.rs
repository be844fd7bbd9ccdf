//! One connection, to either database.

use std::fmt;
use std::path::PathBuf;

use super::cell::{Cell, Row};
use super::conninfo::{ConnInfo, is_connection_string};
use super::dialect::Dialect;
use super::dialect::postgres::Postgres;
use super::dialect::sqlite::{Sqlite, refuse_stale_log};
use super::error::{Error, Result};

/// Rows in one `INSERT`.
const BATCH: usize = 256;

#[derive(Clone)]
pub enum Location {
    File(PathBuf),
    Postgres(String),
}

impl From<std::ffi::OsString> for Location {
    fn from(text: std::ffi::OsString) -> Self {
        match text.to_str().filter(|it| is_connection_string(it)) {
            Some(url) => Self::Postgres(url.to_owned()),
            None => Self::File(text.into()),
        }
    }
}

/// Without any password.
impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::File(path) => path.display().fmt(f),
            Self::Postgres(text) => match ConnInfo::parse(text) {
                Ok(info) => info.fmt(f),
                Err(_) => f.write_str("postgres://"),
            },
        }
    }
}

pub struct Store(pub(super) Box<dyn Dialect>);

impl Store {
    pub(super) fn connect(location: &Location, may_create: bool) -> Result<Self> {
        Ok(Self(match location {
            Location::File(path) => Box::new(Sqlite::open(path, may_create)?),
            Location::Postgres(url) => Box::new(Postgres::new(url)?),
        }))
    }

    /// Fails unless it is a sound database of this server's. Gives the version of its schema.
    pub(super) fn connect_to_read(location: &Location) -> Result<(Self, usize)> {
        let mut store = match location {
            Location::File(path) => {
                refuse_stale_log(path)?;
                Self(Box::new(Sqlite::open_to_read(path)?))
            }
            Location::Postgres(_) => Self::connect(location, false)?,
        };
        store.0.verify()?;
        match store.known_version()? {
            0 => Err(Error(format!("`{location}` is empty, or not this server's database"))),
            version => Ok((store, version)),
        }
    }

    pub(super) fn run(&mut self, sql: &str, parameters: &[Cell]) -> Result<()> {
        self.0.query(sql, parameters).map(drop)
    }

    /// Every row of a query.
    pub(super) fn select<T>(
        &mut self,
        sql: &str,
        parameters: &[Cell],
        read: impl Fn(&mut Row) -> Result<T>,
    ) -> Result<Vec<T>> {
        self.0
            .query(sql, parameters)?
            .into_iter()
            .map(|cells| read(&mut Row(cells.into_iter())))
            .collect()
    }

    /// The first cell of a query, or 0.
    pub(super) fn number(&mut self, sql: &str, parameters: &[Cell]) -> Result<i64> {
        Ok(self.select(sql, parameters, |row| Ok(row.maybe_number()))?.pop().flatten().unwrap_or(0))
    }

    /// Inserts many rows in few statements. `clause` follows their `VALUES`.
    pub(super) fn insert(
        &mut self,
        table: &str,
        mut rows: &[Vec<Cell>],
        clause: &str,
    ) -> Result<()> {
        while let Some(first) = rows.first() {
            // Few sizes make few prepared statements.
            let (batch, rest) = rows.split_at(1 << rows.len().min(BATCH).ilog2());
            let row = |n: usize| {
                (1..=first.len())
                    .map(|column| format!("${}", n * first.len() + column))
                    .collect::<Vec<_>>()
                    .join(",")
            };
            let values = (0..batch.len()).map(row).collect::<Vec<_>>().join("),(");
            self.run(&format!("INSERT INTO {table} VALUES ({values}) {clause}"), &batch.concat())?;
            rows = rest;
        }
        Ok(())
    }

    /// All of `work` or none. See [`Dialect::begin`].
    pub fn transaction<T, E: From<Error>>(
        &mut self,
        is_exclusive: bool,
        work: impl FnOnce(&mut Self) -> std::result::Result<T, E>,
    ) -> std::result::Result<T, E> {
        self.0.begin(is_exclusive)?;
        let result = work(self).and_then(|result| Ok(self.0.script("COMMIT").map(|()| result)?));
        if result.is_err() {
            let _ = self.0.script("ROLLBACK");
        }
        result
    }
}
