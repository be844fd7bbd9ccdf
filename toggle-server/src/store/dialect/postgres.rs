//! A PostgreSQL database, for any number of servers.

use std::collections::HashMap;
use std::time::Duration;

use bytes::BytesMut;
use tokio::runtime::Handle;
use tokio_postgres::config::{Host, SslMode};
use tokio_postgres::types::{IsNull, ToSql, Type, to_sql_checked};
use tokio_postgres::{Client, Config, NoTls, Statement};

use super::Dialect;
use super::tls::Tls;
use crate::store::cell::Cell;
use crate::store::conninfo::ConnInfo;
use crate::store::error::{Error, Result};

/// How long the database may take to answer, so that one that hangs counts as away.
const PATIENCE: Duration = Duration::from_secs(8);
/// A server that hangs must not keep the others from writing. They are set for each transaction,
/// since behind a pooler the next may have another session.
const LIMITS: &str =
    "SET LOCAL idle_in_transaction_session_timeout = '20s'; SET LOCAL lock_timeout = '5s'";

pub struct Postgres {
    config: Config,
    tls: Tls,
    /// `None` after a failure, until the next use.
    link: Option<Link>,
    /// A transaction must not go on over a new connection.
    is_in_transaction: bool,
}

struct Link {
    client: Client,
    statements: HashMap<String, Statement>,
    driver: tokio::task::AbortHandle,
}

impl Drop for Link {
    fn drop(&mut self) {
        self.driver.abort();
    }
}

impl ToSql for Cell {
    fn to_sql(
        &self,
        ty: &Type,
        out: &mut BytesMut,
    ) -> std::result::Result<IsNull, Box<dyn std::error::Error + Sync + Send>> {
        match self {
            Self::Null => Ok(IsNull::Yes),
            Self::Number(number) => number.to_sql_checked(ty, out),
            // PostgreSQL's text cannot hold it.
            Self::Text(text) => text.replace('\0', "\u{fffd}").to_sql_checked(ty, out),
        }
    }

    fn accepts(_: &Type) -> bool {
        true
    }

    to_sql_checked!();
}

fn wait<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    let result = Handle::current().block_on(async { tokio::time::timeout(PATIENCE, work).await });
    result.unwrap_or_else(|_| Err(Error("it does not answer".to_owned())))
}

impl Postgres {
    pub fn new(text: &str) -> Result<Self> {
        let info = ConnInfo::parse(text)?.with_environment()?;
        let (tls, mut config) = (Tls::new(&info)?, info.config()?);
        config.ssl_mode(tls.mode);
        Ok(Self { config, tls, link: None, is_in_transaction: false })
    }

    async fn connect(config: &Config, tls: &Tls) -> Result<Link> {
        // With `prefer`, the driver would go on in plain text without a word.
        let is_local = !config.get_hosts().is_empty()
            && config.get_hosts().iter().all(|host| !matches!(host, Host::Tcp(_)));
        let mode =
            if tls.mode == SslMode::Prefer && !is_local { SslMode::Require } else { tls.mode };
        let (client, driver) =
            match config.clone().ssl_mode(mode).connect(tls.connector.clone()).await {
                Ok((client, connection)) => (client, tokio::spawn(connection)),
                Err(error) if tls.mode == SslMode::Prefer => {
                    let plain = config.clone().ssl_mode(SslMode::Disable).connect(NoTls).await;
                    let error = Error::from(error);
                    let (client, connection) = plain.map_err(|other| match Error::from(other) {
                        other if other.0 == error.0 => other,
                        other => Error(format!("{other}; with TLS: {error}")),
                    })?;
                    tracing::warn!(
                        "the database is reached in plain text, since TLS failed: {error}; \
                    `sslmode=require` forbids that, and `sslmode=disable` means it"
                    );
                    (client, tokio::spawn(connection))
                }
                Err(error) => return Err(error.into()),
            };
        Ok(Link { client, statements: HashMap::new(), driver: driver.abort_handle() })
    }

    /// After a failure the connection is dropped, and any transaction with it.
    fn with<T>(&mut self, work: impl AsyncFnOnce(&mut Link) -> Result<T>) -> Result<T> {
        let mut link = match self.link.take().filter(|link| !link.client.is_closed()) {
            Some(link) => link,
            None if self.is_in_transaction => {
                return Err(Error("the connection was lost".to_owned()));
            }
            None => wait(Self::connect(&self.config, &self.tls))?,
        };
        let result = wait(work(&mut link))?;
        self.link = Some(link);
        Ok(result)
    }
}

impl Dialect for Postgres {
    fn query(&mut self, sql: &str, parameters: &[Cell]) -> Result<Vec<Vec<Cell>>> {
        self.with(async |link| {
            if !link.statements.contains_key(sql) {
                link.statements.insert(sql.to_owned(), link.client.prepare(sql).await?);
            }
            let parameters: Vec<_> =
                parameters.iter().map(|parameter| parameter as &(dyn ToSql + Sync)).collect();
            let rows = link.client.query(&link.statements[sql], &parameters).await?;
            let cells = |row: &tokio_postgres::Row| {
                let cell = |index: usize| match *row.columns()[index].type_() {
                    Type::INT8 => Ok(row.try_get::<_, Option<i64>>(index)?.into()),
                    _ => Ok(row.try_get::<_, Option<&str>>(index)?.into()),
                };
                (0..row.len()).map(cell).collect()
            };
            rows.iter().map(cells).collect()
        })
    }

    /// Every number has 64 bits, and text is in the order of its bytes, as in SQLite.
    fn script(&mut self, sql: &str) -> Result<()> {
        let sql = sql.replace(" INTEGER", " BIGINT").replace(" TEXT", " TEXT COLLATE \"C\"");
        let result = self.with(async |link| Ok(link.client.batch_execute(&sql).await?));
        self.is_in_transaction &= !matches!(&*sql, "COMMIT" | "ROLLBACK");
        result
    }

    fn begin(&mut self, is_exclusive: bool) -> Result<()> {
        let lock = "SELECT pg_advisory_xact_lock(1413958739, hashtext(current_schema()))";
        self.script(&if is_exclusive {
            format!("BEGIN; {LIMITS}; {lock}")
        } else {
            format!("BEGIN ISOLATION LEVEL REPEATABLE READ; {LIMITS}")
        })?;
        self.is_in_transaction = true;
        Ok(())
    }

    fn version(&mut self) -> Result<usize> {
        if self.query("SELECT to_regclass('toggle_schema')::text", &[])?.concat() == [Cell::Null] {
            return Ok(0);
        }
        match self.query("SELECT version FROM toggle_schema", &[])?.concat()[..] {
            [Cell::Number(version)] => Ok(version as usize),
            _ => Ok(0),
        }
    }

    fn set_version(&mut self, version: usize) -> Result<()> {
        self.script(&format!(
            "CREATE TABLE IF NOT EXISTS toggle_schema (version INTEGER NOT NULL);
            DELETE FROM toggle_schema; INSERT INTO toggle_schema VALUES ({version})"
        ))
    }

    /// A row that is restored from a dump has another transaction's id. Recovery to a point in time
    /// and a failover begin another timeline, which not every host of PostgreSQL lets one see.
    fn identity(&mut self) -> Result<String> {
        let row = self.query("SELECT xmin::text FROM toggle_schema", &[])?;
        let sql = "SELECT system_identifier, timeline_id::bigint
            FROM pg_control_system(), pg_control_checkpoint()";
        let cluster = self.query(sql, &[]).unwrap_or_default();
        Ok(format!("{:?}", [row, cluster].concat().concat()))
    }

    fn has_keys(&mut self, tables: &[&str]) -> Result<bool> {
        let sql = "SELECT count(*) FROM pg_constraint WHERE contype = 'p'
            AND conrelid IN (SELECT to_regclass(unnest(string_to_array($1, ','))))";
        let count = self.query(sql, &[Cell::Text(tables.join(","))])?;
        Ok(count.concat() == [Cell::Number(tables.len() as i64)])
    }
}
