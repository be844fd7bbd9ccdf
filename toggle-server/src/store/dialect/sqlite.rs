//! A file, for one server.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::types::ValueRef;
use rusqlite::{Connection, OpenFlags, params_from_iter};

use super::Dialect;
use crate::store::cell::Cell;
use crate::store::error::{Error, Result};

/// `TGLS`: marks a file as this server's.
const APPLICATION_ID: i64 = 0x5447_4C53;

pub struct Sqlite {
    connection: Connection,
    path: PathBuf,
}

fn parameter(cell: &Cell) -> ValueRef<'_> {
    match cell {
        Cell::Null => ValueRef::Null,
        Cell::Number(number) => ValueRef::Integer(*number),
        Cell::Text(text) => ValueRef::Text(text.as_bytes()),
    }
}

/// The file that SQLite keeps beside a database, such as `-wal`.
pub fn companion(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

impl Sqlite {
    pub fn open(path: &Path, may_create: bool) -> Result<Self> {
        let flags = if may_create {
            OpenFlags::default()
        } else {
            OpenFlags::default() - OpenFlags::SQLITE_OPEN_CREATE
        };
        Self::open_with(path, flags)
    }

    pub fn open_to_read(path: &Path) -> Result<Self> {
        Self::open_with(path, OpenFlags::SQLITE_OPEN_READ_ONLY)
    }

    fn open_with(path: &Path, flags: OpenFlags) -> Result<Self> {
        let connection = Connection::open_with_flags(path, flags)?;
        connection.busy_timeout(Duration::from_secs(5))?;
        connection.set_prepared_statement_cache_capacity(64);
        // A commit is on the disk before it returns.
        connection
            .execute_batch("PRAGMA synchronous = FULL; PRAGMA journal_size_limit = 67108864")?;
        Ok(Self { connection, path: path.to_owned() })
    }

    fn number(&self, sql: &str) -> Result<i64> {
        Ok(self.connection.query_row(sql, [], |row| row.get(0))?)
    }

    /// Writes a whole and consistent copy, also while a server is at work.
    pub fn copy_to(&self, path: &Path) -> Result<()> {
        Ok(self.connection.execute("VACUUM INTO ?1", [path.to_string_lossy()]).map(drop)?)
    }
}

/// A backup has no write-ahead log, so one beside it is that of the database it has replaced.
/// SQLite would replay it all the same. Call this before opening: closing a file drops the locks
/// that the process has on it.
pub fn refuse_stale_log(path: &Path) -> Result<()> {
    let (log, mut header) = (companion(path, "-wal"), [0; 19]);
    let is_backup = std::fs::File::open(path).and_then(|mut it| it.read_exact(&mut header)).is_ok()
        && header[18] == 1;
    if is_backup && log.metadata().is_ok_and(|metadata| metadata.len() > 0) {
        Err(Error(format!(
            "`{}` belongs to an older database; use `toggle-server restore`",
            log.display()
        )))
    } else {
        Ok(())
    }
}

impl Dialect for Sqlite {
    fn query(&mut self, sql: &str, parameters: &[Cell]) -> Result<Vec<Vec<Cell>>> {
        let mut statement = self.connection.prepare_cached(&sql.replace('$', "?"))?;
        let columns = statement.column_count();
        let rows =
            statement.query_map(params_from_iter(parameters.iter().map(parameter)), |row| {
                let cell = |index| match row.get_ref(index)? {
                    ValueRef::Null => Ok(Cell::Null),
                    ValueRef::Integer(number) => Ok(Cell::Number(number)),
                    _ => row.get(index).map(Cell::Text),
                };
                (0..columns).map(cell).collect()
            })?;
        Ok(rows.collect::<rusqlite::Result<_>>()?)
    }

    fn script(&mut self, sql: &str) -> Result<()> {
        Ok(self.connection.execute_batch(&sql.replace("/* clustered */", "WITHOUT ROWID"))?)
    }

    fn begin(&mut self, is_exclusive: bool) -> Result<()> {
        self.script(if is_exclusive { "BEGIN IMMEDIATE" } else { "BEGIN" })
    }

    fn version(&mut self) -> Result<usize> {
        let is_empty = self.number("SELECT count(*) FROM sqlite_schema")? == 0;
        if !is_empty && self.number("PRAGMA application_id")? != APPLICATION_ID {
            return Err(Error("it is another program's database".to_owned()));
        }
        Ok(self.number("PRAGMA user_version")? as usize)
    }

    fn set_version(&mut self, version: usize) -> Result<()> {
        self.script(&format!(
            "PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {version}"
        ))
    }

    fn verify(&mut self) -> Result<()> {
        let verdict = self
            .connection
            .query_row("PRAGMA integrity_check(1)", [], |row| row.get::<_, String>(0));
        let why = match verdict {
            Ok(verdict) if verdict == "ok" => return Ok(()),
            Ok(verdict) => verdict,
            Err(error)
                if error.sqlite_error_code() == Some(rusqlite::ErrorCode::DatabaseCorrupt) =>
            {
                error.to_string()
            }
            Err(error) => return Err(error.into()),
        };
        Err(Error(format!("it is damaged ({why}); use `toggle-server restore`")))
    }

    fn identity(&mut self) -> Result<String> {
        Ok("a file".to_owned())
    }

    fn prepare_to_serve(&mut self) -> Result<()> {
        self.script("PRAGMA journal_mode = WAL")
    }

    /// A small commit may fit into the log's old space when the disk is full.
    fn check_room(&mut self) -> Result<()> {
        let folder = self.path.parent().filter(|parent| parent.is_dir()).unwrap_or(Path::new("."));
        let mut file = tempfile::tempfile_in(folder)?;
        Ok(file.write_all(&[1; 64 * 1024]).and_then(|()| file.sync_data())?)
    }
}
