//! Where files come from. The command also reads them from git, and with changes that are not saved.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::limits;

/// A tree of files.
pub trait Disk {
    /// Whether there is a plain file at `path`.
    fn is_file(&self, path: &Path) -> bool {
        path.is_file()
    }

    /// Whether there is a folder at `path`.
    fn is_folder(&self, path: &Path) -> bool {
        path.is_dir()
    }

    /// The path without links, which is the same for every way to one file.
    fn identity(&self, path: &Path) -> PathBuf {
        path.canonicalize().unwrap_or_else(|_| path.to_owned())
    }

    /// The names in a folder.
    ///
    /// # Errors
    /// If it cannot be read.
    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        folder.read_dir()?.map(|entry| Ok(entry?.file_name().into())).collect()
    }

    /// The bytes of a file, up to one past the limit.
    ///
    /// # Errors
    /// If it cannot be read.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        File::open(path)?.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    }
}

/// The machine's own files.
pub struct LocalDisk;

impl Disk for LocalDisk {}

/// Holds nothing.
pub(super) struct EmptyDisk;

impl Disk for EmptyDisk {
    fn is_file(&self, _: &Path) -> bool {
        false
    }

    fn is_folder(&self, _: &Path) -> bool {
        false
    }
}
