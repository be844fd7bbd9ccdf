//! Copies of a whole database. A backup is always an SQLite file.

use std::path::{Path, PathBuf};

use serde_json::json;
use tempfile::TempDir;

use super::cell::{Cell, cells};
use super::connection::{Location, Store};
use super::dialect::sqlite::{Sqlite, companion};
use super::error::{Error, Result};
use super::lock::lock;
use super::schema::{VERSION, tables};
use crate::domain::{Event, Fleet, Floor, SYSTEM, Time};

/// Rows that are read at a time.
const PAGE: usize = 10_000;

/// A sound copy at the newest schema, named `copy` in a new folder in `near`. The source stays as it is.
fn take(source: &Location, near: &Path) -> Result<(TempDir, Store)> {
    let folder = tempfile::Builder::new().prefix(".toggle-").tempdir_in(near)?;
    let path = folder.path().join("copy");
    let (mut original, version) = Store::connect_to_read(source)?;
    if let Location::File(file) = source {
        Sqlite::open_to_read(file)?.copy_to(&path)?;
    }
    let mut copy = Store::connect(&Location::File(path), true)?;
    if let Location::Postgres(_) = source {
        copy.migrate(version)?;
        original
            .transaction(false, |from| copy.transaction(true, |to| transfer(from, to, version)))?;
    }
    copy.migrate(VERSION)?;
    // A server that finds itself on a copy gives every unit a new revision.
    copy.run("UPDATE floors SET fingerprint = '' WHERE name = $1", cells![Floor::ALL])?;
    Ok((folder, copy))
}

fn transfer(from: &mut Store, to: &mut Store, version: usize) -> Result<()> {
    to.run("DELETE FROM journal", &[])?;
    for (table, order) in tables(version) {
        to.run(&format!("DELETE FROM {table}"), &[])?;
        let (width, mut after) = (order.split(',').count(), Vec::<Cell>::new());
        loop {
            let places = (1..=width).map(|n| format!("${n}")).collect::<Vec<_>>().join(", ");
            let rest = if after.is_empty() {
                String::new()
            } else {
                format!("WHERE ({order}) > ({places})")
            };
            let rows = from.0.query(
                &format!("SELECT * FROM {table} {rest} ORDER BY {order} LIMIT {PAGE}"),
                &after,
            )?;
            let Some(last) = rows.last() else { break };
            after = last[..width].to_vec();
            to.insert(table, &rows, "")?;
        }
    }
    Ok(())
}

fn folder_of(file: &Path) -> &Path {
    file.parent().filter(|parent| parent.is_dir()).unwrap_or(Path::new("."))
}

fn put_in_place(folder: TempDir, copy: Store, file: &Path) -> Result<()> {
    drop(copy);
    let path = folder.path().join("copy");
    std::fs::File::options().write(true).open(&path)?.sync_all()?;
    Ok(std::fs::rename(path, file)?)
}

/// Works while servers are running.
pub fn back_up(source: &Location, file: &Path) -> Result<()> {
    if file.symlink_metadata().is_ok() {
        return Err(Error(format!("`{}` exists; name a new file", file.display())));
    }
    let (folder, copy) = take(source, folder_of(file))?;
    put_in_place(folder, copy, file)
}

/// Makes `target`, which must have no data, a copy of `source`.
pub fn copy(source: &Location, target: &Location) -> Result<()> {
    let (folder, copy) = take(source, &room_for(target))?;
    install(folder, copy, target, false).map(drop)
}

pub struct Restored {
    /// Where the file that was replaced is kept.
    pub aside: Option<String>,
    /// The people and tokens that may do more than they did, in words. `None` if the database that
    /// was replaced could not be read.
    pub revived: Option<Vec<String>>,
    /// The tokens of devices and services that the backup lacks, in words.
    pub locked_out: Vec<String>,
}

/// Replaces `target` with a backup, and notes that in its audit log.
pub fn restore(backup: &Path, target: &Location) -> Result<Restored> {
    let (folder, mut copy) = take(&Location::File(backup.to_owned()), &room_for(target))?;
    let present = take(target, &room_for(target)).and_then(|(_folder, mut it)| it.load()).ok();
    let [present, then] = [present, Some(copy.load()?)].map(|changes| {
        let mut fleet = Fleet::default();
        fleet.apply(changes?);
        Some(fleet)
    });
    let both = then.as_ref().zip(present.as_ref());
    let revived = both.map(|(then, present)| revived(then, present));
    let locked_out: Vec<String> = both
        .into_iter()
        .flat_map(|(then, present)| tokens_only_in(present, then, "newer"))
        .collect();
    let name = backup.file_name().map(|name| name.to_string_lossy());
    let data = json!({ "backup": name, "revived": revived, "locked_out": locked_out });
    let (at, user, name) = (Time::now(), SYSTEM.to_owned(), "database.restore".to_owned());
    copy.log(&Event { at, user, name, data })?;
    // A login that was closed must not open again.
    copy.run("DELETE FROM sessions", &[])?;
    Ok(Restored { aside: install(folder, copy, target, true)?, revived, locked_out })
}

/// Who has access in a backup that they no longer have.
fn revived(backup: &Fleet, present: &Fleet) -> Vec<String> {
    let people = backup.people.values().filter_map(|then| {
        let (name, role) = (&then.username, then.role.name());
        Some(match present.people.get(name) {
            None => format!("the deleted person `{name}` ({role}), with their token"),
            Some(now) if now.token_hash != then.token_hash => format!("the old token of `{name}`"),
            Some(now) if now.role > then.role => format!("the role {role} of `{name}`"),
            Some(_) => return None,
        })
    });
    people.chain(tokens_only_in(backup, present, "revoked")).collect()
}

fn tokens_only_in(one: &Fleet, other: &Fleet, adjective: &str) -> Vec<String> {
    let tokens =
        one.device_tokens.values().filter(|token| other.device_token(&token.hash).is_none());
    let words = tokens.map(|token| {
        let unit = token.unit.as_ref().map(|unit| format!("`{unit}` on ")).unwrap_or_default();
        format!("the {adjective} token {} of {unit}`{}`", token.id, token.environment)
    });
    words.collect()
}

/// A folder from which a copy can take the place of `target`.
fn room_for(target: &Location) -> PathBuf {
    match target {
        Location::File(file) => folder_of(file).to_owned(),
        Location::Postgres(_) => std::env::temp_dir(),
    }
}

/// Unless it `may_replace`, the target must have no data. A replaced file is kept beside it, and its
/// name is given.
fn install(
    folder: TempDir,
    mut copy: Store,
    target: &Location,
    may_replace: bool,
) -> Result<Option<String>> {
    let is_in_use = || Error(format!("`{target}` has data; `restore` would replace that"));
    let Location::File(file) = target else {
        let mut to = Store::connect(target, true)?;
        to.migrate(VERSION)?;
        return to.transaction(true, |to| {
            if may_replace || to.number("SELECT count(*) FROM people", &[])? == 0 {
                transfer(&mut copy, to, VERSION).map(|()| None)
            } else {
                Err(is_in_use())
            }
        });
    };
    let file = &file.canonicalize().unwrap_or_else(|_| file.clone());
    let (_lock, exists) = (lock(file)?, file.exists());
    if exists && !may_replace {
        return Err(is_in_use());
    }
    let aside = (1..)
        .map(|n| companion(file, &format!(".replaced-{n}")))
        .find(|it| !it.exists())
        .unwrap_or_default();
    for suffix in
        ["-wal", "-shm", "-journal", ""].into_iter().filter(|it| companion(file, it).exists())
    {
        std::fs::rename(companion(file, suffix), companion(&aside, suffix))?;
    }
    put_in_place(folder, copy, file)?;
    Ok(exists.then(|| aside.display().to_string()))
}
