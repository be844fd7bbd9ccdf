//! A PostgreSQL database, for any number of servers.

use std::collections::HashMap;
use std::time::Duration;

use bytes::BytesMut;
use tokio::runtime::Handle;
use tokio_postgres::config::SslMode;
use tokio_postgres::types::{IsNull, ToSql, Type, to_sql_checked};
use tokio_postgres::{Client, Config, NoTls, Statement};
use tokio_postgres_rustls::MakeRustlsConnect;

use super::Dialect;
use crate::store::cell::Cell;
use crate::store::error::{Error, Result};

/// How long the database may take to answer, so that one that hangs counts as away.
const PATIENCE: Duration = Duration::from_secs(8);
/// A server that hangs must not keep the others from writing.
const SESSION: &str = "SET idle_in_transaction_session_timeout = '20s'; SET lock_timeout = '5s'; SET client_min_messages = warning";

pub struct Postgres {
    config: Config,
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
    pub fn new(url: &str) -> Result<Self> {
        Ok(Self { config: url.parse()?, link: None, is_in_transaction: false })
    }

    async fn connect(config: &Config) -> Result<Link> {
        let (client, driver) = if config.get_ssl_mode() == SslMode::Require {
            let (tls, _) = MakeRustlsConnect::with_native_certs()
                .map_err(|_| Error("the system has no root certificates".to_owned()))?;
            let (client, connection) = config.connect(tls).await?;
            (client, tokio::spawn(connection))
        } else {
            let (client, connection) = config.connect(NoTls).await?;
            (client, tokio::spawn(connection))
        };
        let link = Link { client, statements: HashMap::new(), driver: driver.abort_handle() };
        link.client.batch_execute(SESSION).await?;
        Ok(link)
    }

    /// After a failure the connection is dropped, and any transaction with it.
    fn with<T>(&mut self, work: impl AsyncFnOnce(&mut Link) -> Result<T>) -> Result<T> {
        let mut link = match self.link.take().filter(|link| !link.client.is_closed()) {
            Some(link) => link,
            None if self.is_in_transaction => {
                return Err(Error("the connection was lost".to_owned()));
            }
            None => wait(Self::connect(&self.config))?,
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
            let parameters = Vec::from_iter(parameters.iter().map(|it| it as &(dyn ToSql + Sync)));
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
        self.script(match is_exclusive {
            true => "BEGIN; SELECT pg_advisory_xact_lock(1413958739, hashtext(current_schema()))",
            false => "BEGIN ISOLATION LEVEL REPEATABLE READ",
        })?;
        self.is_in_transaction = true;
        Ok(())
    }

    fn version(&mut self) -> Result<usize> {
        self.script("CREATE TABLE IF NOT EXISTS toggle_schema (version INTEGER NOT NULL)")?;
        match self.query("SELECT version FROM toggle_schema", &[])?.concat()[..] {
            [Cell::Number(version)] => Ok(version as usize),
            _ => Ok(0),
        }
    }

    fn set_version(&mut self, version: usize) -> Result<()> {
        self.script(&format!(
            "DELETE FROM toggle_schema; INSERT INTO toggle_schema VALUES ({version})"
        ))
    }
}
