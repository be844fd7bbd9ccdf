//! [`Change`]s as rows.

use toggle_model::Category;

use super::cell::{Row, cells};
use super::connection::Store;
use super::error::{Error, Result};
use crate::domain::{
    Change, DeviceToken, Floor, Layer, Note, Origin, Person, Place, Role, Session, Time, Toggle,
};

const ORIGINS: [(Origin, &str); 3] =
    [(Origin::Yaml, "yaml"), (Origin::User, "user"), (Origin::Client, "client")];

impl Store {
    pub(super) fn write(&mut self, change: &Change) -> Result<()> {
        match change {
            Change::AddEnvironment(name) => self.run("INSERT INTO environments VALUES ($1)", cells![name]),
            Change::DeleteEnvironment(name) => {
                for table in ["slots", "usage", "units"] {
                    self.run(&format!("DELETE FROM {table} WHERE environment = $1"), cells![name])?;
                }
                self.run("UPDATE device_tokens SET hash = NULL WHERE environment = $1", cells![name])?;
                self.run("DELETE FROM environments WHERE name = $1", cells![name])
            }
            Change::PutToggle(it) => self.run(
                "INSERT INTO toggles VALUES ((SELECT coalesce(max(id), 0) + 1 FROM toggles), $1, $2, $3, $4, $5)
                 ON CONFLICT (name) DO UPDATE SET deleted = $5",
                cells![&it.name, it.category.map(Category::name), ORIGINS[it.origin as usize].1, it.created.0, it.deleted.map(|time| time.0)],
            ),
            Change::DeleteToggle(name) => {
                self.run("DELETE FROM slots WHERE toggle = $1", cells![name])?;
                self.run("DELETE FROM usage WHERE toggle = $1", cells![name])?;
                self.run("DELETE FROM toggles WHERE name = $1", cells![name])
            }
            Change::PutSlot(at, slot) => self.run(
                "INSERT INTO slots VALUES ($1, $2, $3, $4, $5)
                 ON CONFLICT (environment, toggle, layer, unit) DO UPDATE SET slot = $5",
                cells![&at.environment, &at.toggle, at.layer.name(), &at.unit, &serde_json::to_string(slot)?],
            ),
            Change::PutCatalog { fingerprint, revision } => {
                self.run("DELETE FROM catalog", &[])?;
                self.run("INSERT INTO catalog VALUES ($1, $2)", cells![*revision, fingerprint])
            }
            Change::PutFloor(name, it) => self.run(
                "INSERT INTO floors VALUES ($1, $2, $3) ON CONFLICT (name) DO UPDATE SET fingerprint = $2, revision = $3",
                cells![name, &it.fingerprint, it.revision],
            ),
            Change::PutNote(it) => self.run(
                "INSERT INTO notes VALUES ($1, $2, $3, $4, $5)
                 ON CONFLICT (id) DO UPDATE SET title = $2, body = $3, feature = $4",
                cells![it.id, &it.title, it.body.as_ref(), it.feature.as_ref(), it.created.0],
            ),
            Change::DeleteNote(id) => {
                self.run("UPDATE notes SET title = NULL, body = NULL, feature = NULL WHERE id = $1", cells![*id])
            }
            Change::PutPerson(it) => self.run(
                "INSERT INTO people VALUES ($1, $2, $3, $4, $5)
                 ON CONFLICT (username) DO UPDATE SET name = $2, email = $3, role = $4, token_hash = $5",
                cells![&it.username, it.name.as_ref(), it.email.as_ref(), it.role.name(), &it.token_hash],
            ),
            Change::DeletePerson(username) => self.run("DELETE FROM people WHERE username = $1", cells![username]),
            Change::PutSession(it) => {
                self.run("INSERT INTO sessions VALUES ($1, $2, $3)", cells![&it.hash, &it.token_hash, it.ends.0])
            }
            Change::DeleteSession(hash) => self.run("DELETE FROM sessions WHERE hash = $1", cells![hash]),
            Change::PutDeviceToken(it) => self.run(
                "INSERT INTO device_tokens VALUES ($1, $2, $3, $4, $5, $6, $7)",
                cells![it.id, &it.hash, &it.environment, it.unit.as_ref(), it.created.0, &it.creator, it.is_for_service.then_some("service")],
            ),
            Change::DeleteDeviceToken(id) => self.run("UPDATE device_tokens SET hash = NULL WHERE id = $1", cells![*id]),
        }
    }

    /// The changes that lead from nothing to what is stored.
    pub fn load(&mut self) -> Result<Vec<Change>> {
        type Reader = fn(&mut Row) -> Result<Change>;
        let tables: [(&str, Reader); 9] = [
            ("environments", |row| Ok(Change::AddEnvironment(row.text()?))),
            ("toggles ORDER BY id", toggle),
            ("slots", slot),
            ("catalog", |row| {
                Ok(Change::PutCatalog { revision: row.number()?, fingerprint: row.text()? })
            }),
            ("floors", |row| {
                let (name, fingerprint) = (row.text()?, row.text()?);
                Ok(Change::PutFloor(name, Floor { fingerprint, revision: row.number()? }))
            }),
            ("notes", note),
            ("people", person),
            ("sessions", |row| {
                Ok(Change::PutSession(Session {
                    hash: row.text()?,
                    token_hash: row.text()?,
                    ends: Time(row.number()?),
                }))
            }),
            ("device_tokens", device_token),
        ];
        let mut changes = Vec::new();
        for (table, read) in tables {
            changes.extend(self.select(&format!("SELECT * FROM {table}"), &[], read)?);
        }
        Ok(changes)
    }
}

fn toggle(row: &mut Row) -> Result<Change> {
    let (_, name, category, origin) = (row.number()?, row.text()?, row.maybe_text(), row.text()?);
    Ok(Change::PutToggle(Toggle {
        name,
        category: category.and_then(|name| Category::parse(&name)),
        origin: ORIGINS
            .iter()
            .find(|known| known.1 == origin)
            .map_or(Origin::User, |known| known.0),
        created: Time(row.number()?),
        deleted: row.maybe_number().map(Time),
        id: None,
    }))
}

fn slot(row: &mut Row) -> Result<Change> {
    let (environment, toggle, layer, unit) = (row.text()?, row.text()?, row.text()?, row.text()?);
    let known = Layer::ALL.into_iter().find(|known| known.name() == layer);
    let layer = known.ok_or_else(|| Error(format!("a setting has the unknown layer `{layer}`")))?;
    Ok(Change::PutSlot(
        Place { environment, toggle, layer, unit },
        serde_json::from_str(&row.text()?)?,
    ))
}

fn note(row: &mut Row) -> Result<Change> {
    let id = row.number()?;
    let Some(title) = row.maybe_text() else { return Ok(Change::DeleteNote(id)) };
    Ok(Change::PutNote(Note {
        id,
        title,
        body: row.maybe_text(),
        feature: row.maybe_text(),
        created: Time(row.number()?),
    }))
}

fn person(row: &mut Row) -> Result<Change> {
    let (username, name, email) = (row.text()?, row.maybe_text(), row.maybe_text());
    Ok(Change::PutPerson(Person {
        username,
        name,
        email,
        role: Role::parse(&row.text()?)?,
        token_hash: row.text()?,
    }))
}

fn device_token(row: &mut Row) -> Result<Change> {
    let id = row.number()?;
    let Some(hash) = row.maybe_text() else { return Ok(Change::DeleteDeviceToken(id)) };
    let (environment, unit) = (row.text()?, row.maybe_text());
    Ok(Change::PutDeviceToken(DeviceToken {
        id,
        hash,
        environment,
        unit,
        created: Time(row.number()?),
        creator: row.text()?,
        is_for_service: row.maybe_text().is_some(),
    }))
}
