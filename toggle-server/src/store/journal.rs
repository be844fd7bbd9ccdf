//! Commits, and how each server hears of those of the others.

use super::cell::cells;
use super::connection::Store;
use super::error::Result;
use crate::domain::{Change, Event};

/// A server that has missed more commits than this loads everything again.
const KEPT: i64 = 2000;

/// The last commit that a server has seen. Its mark tells it from the commit of that number in a
/// database that was restored.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Position {
    id: i64,
    mark: i64,
}

/// What has happened since a position.
pub enum News {
    Changes(Vec<Change>, Position),
    /// More than the journal tells.
    TooMuch,
    /// The database no longer has that commit.
    Restored,
}

impl Store {
    pub fn position(&mut self) -> Result<Position> {
        let sql = "SELECT id, mark FROM journal ORDER BY id DESC LIMIT 1";
        Ok(self
            .select(sql, &[], |row| Ok(Position { id: row.number()?, mark: row.number()? }))?
            .pop()
            .unwrap_or_default())
    }

    pub fn news_after(&mut self, position: Position) -> Result<News> {
        let sql = "SELECT id, mark, CASE WHEN id > $1 THEN changes END FROM journal WHERE id >= $1 ORDER BY id";
        let commits = self.select(sql, cells![position.id], |row| {
            Ok((Position { id: row.number()?, mark: row.number()? }, row.maybe_text()))
        })?;
        let last = match (commits.first(), commits.last()) {
            (Some(first), Some(last)) if first.0 == position => last,
            (Some(first), _) if first.0.id > position.id => return Ok(News::TooMuch),
            _ => return Ok(News::Restored),
        };
        let mut changes = Vec::new();
        for text in commits.iter().filter_map(|commit| commit.1.as_ref()) {
            let Ok(more) = serde_json::from_str::<Vec<Change>>(text) else {
                return Ok(News::TooMuch);
            };
            changes.extend(more);
        }
        Ok(News::Changes(changes, last.0))
    }

    /// Writes changes and their entries in the audit log, in an exclusive transaction.
    pub fn commit(
        &mut self,
        after: Position,
        changes: &[Change],
        events: &[Event],
    ) -> Result<Position> {
        changes.iter().try_for_each(|change| self.write(change))?;
        events.iter().try_for_each(|event| self.log(event))?;
        let position =
            Position { id: after.id + 1, mark: getrandom::u32().unwrap_or_default().into() };
        self.run(
            "INSERT INTO journal VALUES ($1, $2, $3)",
            cells![position.id, position.mark, &serde_json::to_string(changes)?],
        )?;
        self.run("DELETE FROM journal WHERE id < $1", cells![position.id - KEPT])?;
        Ok(position)
    }

    /// Fails unless the database takes a write.
    pub fn check(&mut self, at: i64) -> Result<()> {
        self.0.check_room()?;
        self.run(
            "INSERT INTO heartbeat VALUES (1, $1) ON CONFLICT (id) DO UPDATE SET at = $1",
            cells![at],
        )
    }
}
