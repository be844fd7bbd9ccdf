//! Finds the first files of a folder of toggles.

use std::path::Path;

use super::disk::{Disk, EmptyDisk, LocalDisk};
use super::include::Includer;
use crate::{Diagnostic, Side, SourceFile, Sources, near_miss};

type Result<T> = std::result::Result<T, Vec<Diagnostic>>;

fn fail<T>(message: String, help: impl Into<String>) -> Result<T> {
    Err(vec![Diagnostic::error(message).help(help)])
}

impl Sources {
    /// Reads the files in `dir`, which messages call `shown`, and what they include.
    ///
    /// # Errors
    /// If the folder or both of its two files are missing, or one is unreadable, too large or not text.
    /// Other mistakes come with loading.
    pub fn read(dir: &Path, shown: &Path) -> Result<Self> {
        Self::read_from(&LocalDisk, dir, shown)
    }

    /// [`Self::read`] from another disk.
    ///
    /// # Errors
    /// As there.
    pub fn read_from(disk: &dyn Disk, dir: &Path, shown: &Path) -> Result<Self> {
        if !disk.is_folder(dir) {
            let help = "name the folder that holds `defaults.yaml` and `char_ids.yaml`";
            return fail(format!("cannot find the folder `{}`", shown.display()), help);
        }
        let missing = |name: &str| format!("cannot find `{}`", shown.join(name).display());
        let help = "the folder must hold `defaults.yaml`, `char_ids.yaml` or both";
        // A slip in a name would make a library of the firmware, or take its options away.
        let [defaults, char_ids] = ["defaults", "char_ids"].map(|stem| {
            let file = root(disk, dir, shown, stem)?;
            match file.is_none().then(|| nearly(stem, disk, dir)).flatten() {
                Some(near) => fail(missing(&format!("{stem}.yaml")), format!("rename `{near}`")),
                None => Ok(file),
            }
        });
        if let (Ok(None), Ok(None)) = (&defaults, &char_ids) {
            return fail(missing("defaults.yaml"), help);
        }
        Self::of_roots(disk, defaults, char_ids)
    }

    /// Takes the two files' contents from memory.
    ///
    /// # Errors
    /// If a file is too large or not text.
    pub fn from_bytes(defaults: &[u8], char_ids: &[u8]) -> Result<Self> {
        Self::of_roots(
            &EmptyDisk,
            SourceFile::decode("defaults.yaml", defaults).map(Some),
            SourceFile::decode("char_ids.yaml", char_ids).map(Some),
        )
    }

    fn of_roots(
        disk: &dyn Disk,
        defaults: Result<Option<SourceFile>>,
        char_ids: Result<Option<SourceFile>>,
    ) -> Result<Self> {
        let (defaults, char_ids) = match (defaults, char_ids) {
            (Ok(defaults), Ok(char_ids)) => (defaults, char_ids),
            (Err(first), Err(second)) => return Err([first, second].concat()),
            (Err(errors), _) | (_, Err(errors)) => return Err(errors),
        };
        let mut sources = Self { is_library: char_ids.is_none(), ..Self::default() };
        let roots = [(Side::Toggles, defaults), (Side::Boards, char_ids)];
        let mut includer = Includer::new(disk, &mut sources);
        for file in roots.iter().filter_map(|(_, file)| file.as_ref()) {
            includer.reserve(&file.path);
        }
        for (side, file) in roots {
            file.into_iter().for_each(|file| includer.add_root(file, side));
        }
        Ok(sources)
    }

    /// Adds a file with one overlay, which messages call `shown`.
    pub fn add_overlay(&mut self, path: &Path, shown: &Path) {
        let added = SourceFile::read(&LocalDisk, path, shown)
            .map(|file| Includer::new(&EmptyDisk, self).add_root(file, Side::Private));
        for error in added.err().into_iter().flatten() {
            self.entries.report.push(error);
        }
    }
}

fn root(disk: &dyn Disk, dir: &Path, shown: &Path, stem: &str) -> Result<Option<SourceFile>> {
    let long = format!("{stem}.yaml");
    let short = format!("{stem}.yml");
    let name = match (disk.is_file(&dir.join(&long)), disk.is_file(&dir.join(&short))) {
        (true, false) => long,
        (false, true) => short,
        (false, false) => return Ok(None),
        (true, true) => {
            let message = format!("`{}` holds both `{long}` and `{short}`", shown.display());
            return fail(message, "delete one of them");
        }
    };
    SourceFile::read(disk, &dir.join(&name), &shown.join(&name)).map(Some)
}

/// A file whose name nearly is `wanted`.
fn nearly(wanted: &str, disk: &dyn Disk, dir: &Path) -> Option<String> {
    disk.list(dir).ok()?.iter().find_map(|name| {
        let name = name.to_str().filter(|name| !name.ends_with(".json"))?;
        let stem = name.split('.').next()?;
        (stem == wanted || near_miss(stem, &mut [wanted].into_iter()).is_some())
            .then(|| name.to_owned())
    })
}
