//! The audit log and the usage counts, which are too many to keep in memory.

use std::collections::HashMap;

use jiff::ToSpan;
use jiff::civil::Date;
use rusqlite::{Connection, Row, params};

use super::{Result, Store, select};
use crate::domain::{Event, Time};

const USAGE_DAYS: i32 = 366;

/// How often a toggle was asked for on one day in one environment.
pub struct Usage {
    pub toggle: String,
    pub environment: String,
    pub day: Date,
    pub hits: i64,
}

pub fn log(db: &Connection, event: &Event) -> Result<()> {
    db.prepare_cached("INSERT INTO audit (at, actor, event, data) VALUES (?1, ?2, ?3, ?4)")?
        .execute(params![event.at.0, event.user, event.name, event.data.to_string()])?;
    Ok(())
}

impl Store {
    /// Entries with their ids, newest first, from the one below the id `before`.
    pub fn audit_log(&self, before: i64, count: u16) -> Result<Vec<(i64, Event)>> {
        let sql = "SELECT * FROM audit WHERE id < ?1 ORDER BY id DESC LIMIT ?2";
        select(&self.connection, sql, params![before, count], |row| {
            let data = serde_json::from_str(&row.get::<_, String>("data")?)?;
            let event = Event {
                at: Time(row.get("at")?),
                user: row.get("actor")?,
                name: row.get("event")?,
                data,
            };
            Ok((row.get("id")?, event))
        })
    }

    /// Adds counts by toggle and environment, and drops those that are too old.
    pub fn add_usage(&mut self, today: Date, hits: &HashMap<(String, String), i64>) -> Result<()> {
        if hits.is_empty() {
            return Ok(());
        }
        let transaction = self.connection.transaction()?;
        let sql = "INSERT INTO usage VALUES (?1, ?2, ?3, ?4)
            ON CONFLICT (toggle, day, environment) DO UPDATE SET hits = usage.hits + ?4";
        for ((toggle, environment), hits) in hits {
            transaction.prepare_cached(sql)?.execute(params![
                toggle,
                today.to_string(),
                environment,
                hits
            ])?;
        }
        transaction.execute("DELETE FROM usage WHERE day < ?1", [first_day(today, USAGE_DAYS)])?;
        Ok(transaction.commit()?)
    }

    /// The counts of one toggle, for `today` and so many days before it.
    pub fn usage_of(&self, toggle: &str, today: Date, days: i32) -> Result<Vec<Usage>> {
        let sql = "SELECT * FROM usage WHERE toggle = ?1 AND day >= ?2 ORDER BY day, environment";
        select(&self.connection, sql, [toggle, &first_day(today, days)], usage)
    }

    /// The counts in one environment, for `today` and so many days before it.
    pub fn usage_in(&self, environment: &str, today: Date, days: i32) -> Result<Vec<Usage>> {
        let sql = "SELECT * FROM usage WHERE environment = ?1 AND day >= ?2";
        select(&self.connection, sql, [environment, &first_day(today, days)], usage)
    }
}

fn first_day(today: Date, days: i32) -> String {
    today.saturating_sub(days.clamp(0, USAGE_DAYS).days()).to_string()
}

fn usage(row: &Row) -> Result<Usage> {
    let day = row.get::<_, String>("day")?.parse()?;
    Ok(Usage {
        toggle: row.get("toggle")?,
        environment: row.get("environment")?,
        day,
        hits: row.get("hits")?,
    })
}
