//! The schema, and the steps from each version to the next.
//!
//! A released step never changes; a new version adds one, and a fixture in `tests/fixtures`. Times
//! are seconds since 1970.

use super::cell::Row;
use super::connection::Store;
use super::error::{Error, Result};
use crate::domain::{Change, Layer, Pause, Place, Setting, Slot, State, Time};

pub const VERSION: usize = STEPS.len();

type Step = fn(&mut Store) -> Result<()>;

/// Step `n` leads from version `n` to `n + 1`.
const STEPS: [Step; 3] = [|store| store.0.script(VERSION_1), to_version_2, to_version_3];

/// Every table that a copy needs, with the columns that order it. Version 2 lacks the first.
const TABLES: [(&str, &str); 12] = [
    ("floors", "name"),
    ("environments", "name"),
    ("toggles", "id"),
    ("slots", "environment, toggle, layer, unit"),
    ("usage", "toggle, day, environment"),
    ("notes", "id"),
    ("people", "username"),
    ("audit", "id"),
    ("catalog", "revision"),
    ("sessions", "hash"),
    ("device_tokens", "id"),
    ("units", "environment, unit"),
];

pub fn tables(version: usize) -> &'static [(&'static str, &'static str)] {
    &TABLES[usize::from(version < 3)..]
}

const VERSION_1: &str = "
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
";

const VERSION_2: &str = "
    CREATE TABLE slots (
        environment TEXT NOT NULL,
        toggle TEXT NOT NULL,
        layer TEXT NOT NULL,
        unit TEXT NOT NULL,
        slot TEXT NOT NULL, -- JSON.
        PRIMARY KEY (environment, toggle, layer, unit)
    );
    CREATE TABLE catalog (revision BIGINT PRIMARY KEY, fingerprint TEXT NOT NULL);
    CREATE TABLE sessions (hash TEXT PRIMARY KEY, token_hash TEXT NOT NULL, ends BIGINT NOT NULL);
    CREATE TABLE device_tokens (
        id INTEGER PRIMARY KEY,
        hash TEXT, -- NULL once revoked, so that the id is not used again.
        environment TEXT NOT NULL,
        unit TEXT,
        created BIGINT NOT NULL,
        creator TEXT NOT NULL
    );
    CREATE TABLE units (
        environment TEXT NOT NULL,
        unit TEXT NOT NULL,
        seen BIGINT NOT NULL,
        firmware TEXT,
        revision BIGINT,
        PRIMARY KEY (environment, unit)
    ) /* clustered */;
    -- The latest commits, as JSON, for the other servers.
    CREATE TABLE journal (id INTEGER PRIMARY KEY, mark BIGINT NOT NULL, changes TEXT NOT NULL);
    CREATE TABLE heartbeat (id INTEGER PRIMARY KEY, at BIGINT NOT NULL);
";

const VERSION_3: &str = "
    CREATE TABLE floors (name TEXT PRIMARY KEY, fingerprint TEXT NOT NULL, revision BIGINT NOT NULL);
    ALTER TABLE device_tokens ADD COLUMN kind TEXT; -- NULL, or 'service'.
    ALTER TABLE units ADD COLUMN skipped TEXT;
    -- Boards' copies of inherited settings, and their sources.
    UPDATE slots SET slot = '{\"is_legacy\":true,' || substr(slot, 2)
        WHERE layer IN ('fleet', 'production') OR (environment = 'production' AND layer = 'environment');
";

fn to_version_3(store: &mut Store) -> Result<()> {
    store.0.script(VERSION_3)
}

fn to_version_2(store: &mut Store) -> Result<()> {
    store.0.script(VERSION_2)?;
    let sql = "SELECT toggle, environment, state, since, share, value, days, pauses FROM settings";
    for change in store.select(sql, &[], setting_of_version_1)? {
        store.write(&change)?;
    }
    store.0.script("DROP TABLE settings")
}

fn setting_of_version_1(row: &mut Row) -> Result<Change> {
    let (toggle, environment, state) = (row.text()?, row.text()?, row.text()?);
    let (since, share, value) = (Time(row.number()?), row.number()? as u8, row.maybe_text());
    let state = match &*state {
        "off" => State::Off,
        "on" => State::On,
        "split" => State::Split,
        rolling => {
            let (days, starts) =
                (row.number()? as u16, serde_json::from_str::<Vec<Time>>(&row.text()?)?);
            let pauses = starts.into_iter().map(Pause::starting).collect();
            State::Rolling { days, pauses, is_logged_as_paused: rolling == "paused" }
        }
    };
    let mut setting = Setting { share, value, ..Setting::new(state, since) };
    // Outside a share of a switch it stays off. Outside that of a value, zero was a fault.
    if setting.is_partial() && setting.value.as_deref().is_none_or(|value| value == "true") {
        setting.before = Some(Box::new(Setting::new(State::Off, since)));
    }
    let place = Place { environment, toggle, layer: Layer::Environment, unit: String::new() };
    Ok(Change::PutSlot(place, Slot::new(Some(setting), since.revision())))
}

impl Store {
    /// That of its schema, unless this server does not know it.
    pub(super) fn known_version(&mut self) -> Result<usize> {
        match self.0.version()? {
            version @ ..=VERSION => Ok(version),
            version => Err(Error(format!(
                "its schema is version {version}, and this server knows {VERSION}; upgrade the server"
            ))),
        }
    }

    /// Brings the database to a version, all the way or not at all.
    pub(super) fn migrate(&mut self, to: usize) -> Result<()> {
        self.transaction(true, |store| {
            let steps = &STEPS[store.known_version()?..to];
            steps.iter().try_for_each(|step| step(store))?;
            if steps.is_empty() { Ok(()) } else { store.0.set_version(to) }
        })
    }

    /// Fails while PostgreSQL's tools are restoring it. They add the keys after all the rows.
    pub fn require_whole(&mut self) -> Result<()> {
        let names: Vec<_> = TABLES.iter().map(|table| table.0).chain(["journal"]).collect();
        if self.0.has_keys(&names)? && self.known_version()? == VERSION {
            Ok(())
        } else {
            Err(Error("it is being restored, or has an older schema".to_owned()))
        }
    }

    /// See [`Dialect::identity`](super::dialect::Dialect::identity).
    pub fn identity(&mut self) -> Result<String> {
        self.0.identity()
    }
}
