//! Writes files whole or not at all.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::failure::{Failure, Result};

/// New contents, each in a temporary file beside its target until [`Staging::commit`]. So a full
/// disk or a read-only file stops the command before any file has changed.
#[derive(Default)]
pub struct Staging(Vec<(TempPath, PathBuf)>);

impl Staging {
    /// A link is followed, and a file keeps its permissions.
    pub fn add(&mut self, path: &Path, contents: &[u8]) -> Result<()> {
        let stage = || {
            let existing = fs::metadata(path).ok().map(|metadata| metadata.permissions());
            if existing.as_ref().is_some_and(fs::Permissions::readonly) {
                return Err(std::io::Error::other("it is read-only"));
            }
            let target = if existing.is_some() { path.canonicalize()? } else { path.to_owned() };
            let folder = target.parent().unwrap_or(Path::new("."));
            if !folder.is_dir() {
                fs::create_dir_all(folder)?;
            }
            let mut file = tempfile::Builder::new()
                .prefix(".toggle-")
                .make_in(folder, |path| fs::File::create_new(path))?;
            file.write_all(contents)?;
            if let Some(permissions) = existing {
                file.as_file().set_permissions(permissions)?;
            }
            Ok((file.into_temp_path(), target))
        };
        self.0.push(stage().map_err(Failure::file("write", path))?);
        Ok(())
    }

    /// Puts the files in place, and gives how many they were.
    pub fn commit(self) -> Result<usize> {
        let count = self.0.len();
        for (file, target) in self.0 {
            file.persist(&target)
                .map_err(|failed| Failure::file("write", &target)(failed.error))?;
        }
        Ok(count)
    }
}
