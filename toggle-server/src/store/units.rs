//! What units have said of themselves. They are too many to keep in memory.

use super::cell::{Row, cells};
use super::connection::Store;
use super::error::Result;
use crate::domain::{CheckIn, Time};

fn unit(row: &mut Row) -> Result<(String, CheckIn)> {
    Ok((
        row.text()?,
        CheckIn {
            seen: Time(row.number()?),
            firmware: row.maybe_text(),
            revision: row.maybe_number(),
            skipped: row.maybe_text(),
        },
    ))
}

impl Store {
    /// Each is an environment, a unit and what it said. What it left out stays as it was, and so
    /// does what another server has heard later.
    pub fn check_in(&mut self, check_ins: &[((String, String), CheckIn)]) -> Result<()> {
        let rows = check_ins.iter().map(|((environment, unit), it)| {
            cells![
                environment,
                unit,
                it.seen.0,
                it.firmware.as_ref(),
                it.revision,
                it.skipped.as_ref()
            ]
            .to_vec()
        });
        let clause = "ON CONFLICT (environment, unit) DO UPDATE SET seen = excluded.seen,
            firmware = coalesce(excluded.firmware, units.firmware), revision = coalesce(excluded.revision, units.revision),
            skipped = coalesce(excluded.skipped, units.skipped)
            WHERE excluded.seen >= units.seen";
        self.transaction(true, |store| store.insert("units", &rows.collect::<Vec<_>>(), clause))
    }

    /// Forgets the units that were last seen before `oldest`, and the quietest of more than `most`.
    pub fn expire_units(&mut self, oldest: Option<Time>, most: i64) -> Result<i64> {
        if let Some(oldest) = oldest {
            self.run("DELETE FROM units WHERE seen < $1", cells![oldest.0])?;
        }
        let count = self.number("SELECT count(*) FROM units", &[])?;
        if count > most {
            let sql = "DELETE FROM units WHERE (environment, unit) IN (SELECT environment, unit FROM units ORDER BY seen LIMIT $1)";
            self.run(sql, cells![count - most])?;
        }
        Ok(count.min(most))
    }

    /// The first units of an environment whose ids follow `after`.
    pub fn units(
        &mut self,
        environment: &str,
        after: &str,
        count: usize,
    ) -> Result<Vec<(String, CheckIn)>> {
        let sql = "SELECT unit, seen, firmware, revision, skipped FROM units WHERE environment = $1 AND unit > $2 ORDER BY unit LIMIT $3";
        self.select(sql, cells![environment, after, count as i64], unit)
    }

    /// The first units of an environment whose ids start so, in any case.
    pub fn find_units(
        &mut self,
        environment: &str,
        start: &str,
        count: usize,
    ) -> Result<Vec<String>> {
        let sql = "SELECT unit FROM units WHERE environment = $1 AND lower(substr(unit, 1, length($2))) = $2 ORDER BY unit LIMIT $3";
        self.select(sql, cells![environment, &start.to_ascii_lowercase(), count as i64], Row::text)
    }

    pub fn unit(&mut self, environment: &str, id: &str) -> Result<Option<CheckIn>> {
        let sql = "SELECT unit, seen, firmware, revision, skipped FROM units WHERE environment = $1 AND unit = $2";
        Ok(self.select(sql, cells![environment, id], unit)?.pop().map(|it| it.1))
    }
}
