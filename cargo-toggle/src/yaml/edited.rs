//! The project's files with changes that are not saved.

use std::collections::HashMap;
use std::io;
use std::path::Path;

use toggle_model::{Config, Diagnostic, Disk, LocalDisk, Sources};

use crate::output::report;
use crate::project::Project;

struct Edited<'a>(HashMap<&'a Path, Vec<u8>>);

impl Disk for Edited<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.get(path).cloned().map_or_else(|| LocalDisk.read(path), Ok)
    }
}

/// Loads the project as if these files had these bytes. `offered` is as in [`Sources`].
pub fn load_with<'a>(
    project: &Project,
    files: impl Iterator<Item = (&'a Path, Vec<u8>)>,
    offered: Vec<(String, String)>,
) -> Option<(Config, Vec<Diagnostic>)> {
    let disk = Edited(files.collect());
    let mut sources =
        Sources::read_from(&disk, &project.folder, &report::shown(&project.folder)).ok()?;
    sources.offered = offered;
    Some(Config::load(sources))
}
