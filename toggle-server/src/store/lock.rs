//! Keeps an SQLite database to one server.

use std::fs::{File, TryLockError};
use std::path::Path;

use super::error::{Error, Result};

/// The lock lasts as long as the result.
pub fn lock(path: &Path) -> Result<File> {
    let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let lock = File::create(real.with_added_extension("lock"))?;
    if let Err(TryLockError::WouldBlock) = lock.try_lock() {
        return Err(Error("another toggle-server is using it".to_owned()));
    }
    Ok(lock)
}
