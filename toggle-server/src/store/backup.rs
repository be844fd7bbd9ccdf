//! Copies of a whole database. A backup is always an SQLite file.

use std::path::Path;

use tempfile::TempDir;

use super::cell::{Cell, cells};
use super::connection::{Location, Store};
use super::dialect::sqlite::{Sqlite, companion, refuse_stale_log};
use super::error::{Error, Result};
use super::lock::lock;
use super::schema::TABLES;

/// Rows that are read at a time.
const PAGE: usize = 10_000;

/// A sound copy at the newest schema, named `copy` in a new folder in `near`. The source stays as it is.
fn take(source: &Location, near: &Path) -> Result<(TempDir, Store)> {
    let folder = tempfile::Builder::new().prefix(".toggle-").tempdir_in(near)?;
    let path = folder.path().join("copy");
    if let Location::File(file) = source {
        refuse_stale_log(file)?;
        let mut original = Store::connect(source, false)?;
        original.0.verify()?;
        if original.0.version()? == 0 {
            return Err(Error(format!("`{source}` is empty")));
        }
        Sqlite::open(file, false)?.copy_to(&path)?;
    }
    let mut copy = Store::connect(&Location::File(path), true)?;
    copy.migrate()?;
    if let Location::Postgres(_) = source {
        let mut original = Store::connect(source, false)?;
        original.migrate()?;
        original.transaction(false, |from| copy.transaction(true, |to| transfer(from, to)))?;
    }
    Ok((folder, copy))
}

fn transfer(from: &mut Store, to: &mut Store) -> Result<()> {
    to.run("DELETE FROM journal", &[])?;
    for (table, order) in TABLES {
        to.run(&format!("DELETE FROM {table}"), &[])?;
        let (width, mut after) = (order.split(',').count(), Vec::<Cell>::new());
        loop {
            let places = Vec::from_iter((1..=width).map(|n| format!("${n}"))).join(", ");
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
    file.parent().filter(|it| it.is_dir()).unwrap_or(Path::new("."))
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

/// Makes `target` a copy of `source`. Unless it `may_replace`, the target must have no data.
/// A replaced file is kept beside it, and its name is given.
pub fn copy(source: &Location, target: &Location, may_replace: bool) -> Result<Option<String>> {
    let is_in_use = || Error(format!("`{target}` has data; `restore` would replace that"));
    let near = if let Location::File(file) = target {
        folder_of(file).to_owned()
    } else {
        std::env::temp_dir()
    };
    let (folder, mut copy) = take(source, &near)?;
    if may_replace {
        // Units must take what is restored, although they have had later revisions.
        let now = jiff::Timestamp::now().as_millisecond();
        copy.run("UPDATE catalog SET revision = $1 WHERE revision < $1", cells![now])?;
    }
    let Location::File(file) = target else {
        let mut to = Store::connect(target, true)?;
        to.migrate()?;
        return to.transaction(true, |to| {
            match may_replace || to.number("SELECT count(*) FROM people", &[])? == 0 {
                true => transfer(&mut copy, to).map(|()| None),
                false => Err(is_in_use()),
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
