//! The audit log and the usage counts, which are too many to keep in memory.

use std::collections::HashMap;

use jiff::ToSpan;
use jiff::civil::Date;

use super::cell::cells;
use super::connection::Store;
use super::error::Result;
use crate::domain::{Event, Time};

const USAGE_DAYS: i32 = 366;

/// How often a toggle was asked for on one day in one environment.
pub struct Usage {
    pub day: Date,
    pub environment: String,
    pub hits: i64,
}

/// Which entries of the audit log are wanted. An empty field lets all pass.
#[derive(Default)]
pub struct Filter {
    pub user: String,
    /// The start of the event's name.
    pub event: String,
    /// Anywhere in its data, in any case.
    pub text: String,
}

impl Store {
    pub(super) fn log(&mut self, event: &Event) -> Result<()> {
        let sql = "INSERT INTO audit VALUES ((SELECT coalesce(max(id), 0) + 1 FROM audit), $1, $2, $3, $4)";
        self.run(sql, cells![event.at.0, &event.user, &event.name, &event.data.to_string()])
    }

    /// Entries with their ids, newest first, from the one below the id `before`.
    pub fn audit_log(
        &mut self,
        before: i64,
        count: u16,
        filter: &Filter,
    ) -> Result<Vec<(i64, Event)>> {
        let sql = "SELECT * FROM audit WHERE id < $1 AND ($3 = '' OR actor = $3)
            AND event LIKE $4 ESCAPE '!' AND lower(data) LIKE $5 ESCAPE '!' ORDER BY id DESC LIMIT $2";
        let plain = |text: &str| text.replace('!', "!!").replace('%', "!%").replace('_', "!_");
        let event = format!("{}%", plain(&filter.event));
        let text = format!("%{}%", plain(&filter.text.to_ascii_lowercase()));
        self.select(sql, cells![before, i64::from(count), &filter.user, &event, &text], |row| {
            let (id, at, user, name) =
                (row.number()?, Time(row.number()?), row.text()?, row.text()?);
            Ok((id, Event { at, user, name, data: serde_json::from_str(&row.text()?)? }))
        })
    }

    /// Adds counts by toggle and environment, and drops those that are too old.
    pub fn add_usage(&mut self, today: Date, hits: &HashMap<(String, String), i64>) -> Result<()> {
        let day = today.to_string();
        let rows = hits
            .iter()
            .map(|((toggle, environment), hits)| cells![toggle, &day, environment, *hits].to_vec());
        self.transaction(true, |store| {
            let clause = "ON CONFLICT (toggle, day, environment) DO UPDATE SET hits = usage.hits + excluded.hits";
            store.insert("usage", &rows.collect::<Vec<_>>(), clause)?;
            store.run("DELETE FROM usage WHERE day < $1", cells![&first_day(today, USAGE_DAYS)])
        })
    }

    /// The counts of one toggle, for `today` and so many days before it.
    pub fn usage_of(&mut self, toggle: &str, today: Date, days: i32) -> Result<Vec<Usage>> {
        let sql = "SELECT day, environment, hits FROM usage WHERE toggle = $1 AND day >= $2 ORDER BY 1, 2";
        self.select(sql, cells![toggle, &first_day(today, days)], |row| {
            Ok(Usage { day: row.text()?.parse()?, environment: row.text()?, hits: row.number()? })
        })
    }
}

fn first_day(today: Date, days: i32) -> String {
    today.saturating_sub(days.clamp(0, USAGE_DAYS).days()).to_string()
}
