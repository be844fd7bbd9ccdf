//! The schema, and the steps from each version to the next.

use rusqlite::Connection;

use super::{Error, Result};

/// `TGLS`: marks a file as this server's.
const APPLICATION_ID: i32 = 0x5447_4C53;

/// Step `n` leads from version `n` to `n + 1`. A released step never changes; a new version adds
/// one, and a fixture in `tests/fixtures`. Times are seconds since 1970.
const MIGRATIONS: [&str; 1] = ["
    CREATE TABLE environments (name TEXT PRIMARY KEY);
    CREATE TABLE toggles (
        id INTEGER PRIMARY KEY,
        name TEXT NOT NULL UNIQUE,
        category TEXT,
        origin TEXT NOT NULL CHECK (origin IN ('yaml', 'user', 'client')),
        created BIGINT NOT NULL,
        deleted BIGINT
    );
    CREATE TABLE settings (
        toggle TEXT NOT NULL,
        environment TEXT NOT NULL,
        state TEXT NOT NULL CHECK (state IN ('off', 'on', 'split', 'rolling', 'paused')),
        since BIGINT NOT NULL,
        share INTEGER NOT NULL,
        value TEXT,
        days INTEGER,
        pauses TEXT, -- A JSON array of the times at which they began.
        PRIMARY KEY (toggle, environment)
    );
    CREATE TABLE usage (
        toggle TEXT NOT NULL,
        day TEXT NOT NULL,
        environment TEXT NOT NULL,
        hits BIGINT NOT NULL,
        PRIMARY KEY (toggle, day, environment)
    );
    CREATE INDEX usage_by_day ON usage (day);
    CREATE TABLE notes (
        id INTEGER PRIMARY KEY,
        title TEXT, -- NULL once deleted, so that the id is not used again.
        body TEXT,
        feature TEXT,
        created BIGINT NOT NULL
    );
    CREATE TABLE people (
        username TEXT PRIMARY KEY,
        name TEXT,
        email TEXT,
        role TEXT NOT NULL,
        token_hash TEXT NOT NULL UNIQUE
    );
    CREATE TABLE audit (
        id INTEGER PRIMARY KEY,
        at BIGINT NOT NULL,
        actor TEXT NOT NULL,
        event TEXT NOT NULL,
        data TEXT NOT NULL
    );
"];

/// Brings the database to the newest version, all the way or not at all.
pub fn migrate(connection: &mut Connection) -> Result<()> {
    let transaction = connection.transaction()?;
    let number = |sql| transaction.query_row(sql, [], |row| row.get::<_, i32>(0));
    let is_empty = number("SELECT count(*) FROM sqlite_schema")? == 0;
    if !is_empty && number("PRAGMA application_id")? != APPLICATION_ID {
        return Err(Error("it is another program's database".to_owned()));
    }
    let version = number("PRAGMA user_version")?;
    let steps = MIGRATIONS.get(version as usize..).ok_or_else(|| {
        Error(format!(
            "its schema is version {version}, and this server knows {}; upgrade the server",
            MIGRATIONS.len()
        ))
    })?;
    for step in steps {
        transaction.execute_batch(step)?;
    }
    transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
    transaction.pragma_update(None, "user_version", MIGRATIONS.len() as i32)?;
    Ok(transaction.commit()?)
}
