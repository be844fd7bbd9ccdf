//! [`Change`]s as rows.

use rusqlite::{Connection, Params, Row, params};
use toggle_model::Category;

use super::{Result, select};
use crate::domain::{Change, Note, Origin, Person, Role, Setting, State, Time, Toggle};

const ORIGINS: [(Origin, &str); 3] =
    [(Origin::Yaml, "yaml"), (Origin::User, "user"), (Origin::Client, "client")];

fn run(connection: &Connection, sql: &str, parameters: impl Params) -> Result<()> {
    Ok(connection.prepare_cached(sql)?.execute(parameters).map(drop)?)
}

pub fn write(db: &Connection, change: &Change) -> Result<()> {
    match change {
        Change::AddEnvironment(name) => run(db, "INSERT INTO environments VALUES (?1)", [name]),
        Change::DeleteEnvironment(name) => {
            run(db, "DELETE FROM settings WHERE environment = ?1", [name])?;
            run(db, "DELETE FROM usage WHERE environment = ?1", [name])?;
            run(db, "DELETE FROM environments WHERE name = ?1", [name])
        }
        Change::PutToggle(toggle) => run(
            db,
            "INSERT INTO toggles (name, category, origin, created, deleted) VALUES (?1, ?2, ?3, ?4, ?5)
             ON CONFLICT (name) DO UPDATE SET deleted = ?5",
            params![
                toggle.name,
                toggle.category.map(Category::name),
                ORIGINS[toggle.origin as usize].1,
                toggle.created.0,
                toggle.deleted.map(|time| time.0)
            ],
        ),
        Change::DeleteToggle(name) => {
            run(db, "DELETE FROM settings WHERE toggle = ?1", [name])?;
            run(db, "DELETE FROM usage WHERE toggle = ?1", [name])?;
            run(db, "DELETE FROM toggles WHERE name = ?1", [name])
        }
        Change::PutSetting { environment, toggle, setting } => {
            run(db, "DELETE FROM settings WHERE toggle = ?1 AND environment = ?2", [toggle, environment])?;
            setting.as_ref().map_or(Ok(()), |setting| insert_setting(db, toggle, environment, setting))
        }
        Change::PutNote(note) => run(
            db,
            "INSERT INTO notes VALUES (?1, ?2, ?3, ?4, ?5)
             ON CONFLICT (id) DO UPDATE SET title = ?2, body = ?3, feature = ?4",
            params![note.id, note.title, note.body, note.feature, note.created.0],
        ),
        Change::DeleteNote(id) => run(db, "UPDATE notes SET title = NULL, body = NULL, feature = NULL WHERE id = ?1", [id]),
        Change::PutPerson(person) => run(
            db,
            "INSERT INTO people VALUES (?1, ?2, ?3, ?4, ?5)
             ON CONFLICT (username) DO UPDATE SET name = ?2, email = ?3, role = ?4, token_hash = ?5",
            params![person.username, person.name, person.email, person.role.name(), person.token_hash],
        ),
        Change::DeletePerson(username) => run(db, "DELETE FROM people WHERE username = ?1", [username]),
    }
}

fn insert_setting(
    db: &Connection,
    toggle: &str,
    environment: &str,
    setting: &Setting,
) -> Result<()> {
    let (state, days, pauses) = match &setting.state {
        State::Off => ("off", None, None),
        State::On => ("on", None, None),
        State::Split => ("split", None, None),
        State::Rolling { days, pauses, is_logged_as_paused } => {
            let pauses = serde_json::to_string(&Vec::from_iter(pauses.iter().map(|time| time.0)))?;
            (if *is_logged_as_paused { "paused" } else { "rolling" }, Some(days), Some(pauses))
        }
    };
    run(
        db,
        "INSERT INTO settings VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7, ?8)",
        params![
            toggle,
            environment,
            state,
            setting.since.0,
            setting.share,
            setting.value,
            days,
            pauses
        ],
    )
}

pub fn read(db: &Connection) -> Result<Vec<Change>> {
    type Reader = fn(&Row) -> Result<Change>;
    let tables: [(&str, Reader); 5] = [
        ("SELECT * FROM environments", |row| Ok(Change::AddEnvironment(row.get("name")?))),
        ("SELECT * FROM toggles ORDER BY id", toggle),
        ("SELECT * FROM settings", setting),
        ("SELECT * FROM notes", note),
        ("SELECT * FROM people", person),
    ];
    let mut changes = Vec::new();
    for (sql, read) in tables {
        changes.extend(select(db, sql, [], read)?);
    }
    Ok(changes)
}

fn toggle(row: &Row) -> Result<Change> {
    let origin: String = row.get("origin")?;
    Ok(Change::PutToggle(Toggle {
        name: row.get("name")?,
        category: row.get::<_, Option<String>>("category")?.and_then(|name| Category::parse(&name)),
        origin: ORIGINS
            .iter()
            .find(|known| known.1 == origin)
            .map_or(Origin::User, |known| known.0),
        created: Time(row.get("created")?),
        deleted: row.get::<_, Option<i64>>("deleted")?.map(Time),
        id: None,
    }))
}

fn setting(row: &Row) -> Result<Change> {
    let state = match row.get::<_, String>("state")?.as_str() {
        "off" => State::Off,
        "on" => State::On,
        "split" => State::Split,
        rolling => {
            let pauses: Vec<i64> = serde_json::from_str(&row.get::<_, String>("pauses")?)?;
            let pauses = pauses.into_iter().map(Time).collect();
            State::Rolling {
                days: row.get("days")?,
                pauses,
                is_logged_as_paused: rolling == "paused",
            }
        }
    };
    let setting = Setting {
        state,
        since: Time(row.get("since")?),
        share: row.get("share")?,
        value: row.get("value")?,
    };
    Ok(Change::PutSetting {
        environment: row.get("environment")?,
        toggle: row.get("toggle")?,
        setting: Some(setting),
    })
}

fn note(row: &Row) -> Result<Change> {
    let id = row.get("id")?;
    let Some(title) = row.get("title")? else { return Ok(Change::DeleteNote(id)) };
    let (body, feature, created) =
        (row.get("body")?, row.get("feature")?, Time(row.get("created")?));
    Ok(Change::PutNote(Note { id, title, body, feature, created }))
}

fn person(row: &Row) -> Result<Change> {
    Ok(Change::PutPerson(Person {
        username: row.get("username")?,
        name: row.get("name")?,
        email: row.get("email")?,
        role: Role::parse(&row.get::<_, String>("role")?)?,
        token_hash: row.get("token_hash")?,
    }))
}
