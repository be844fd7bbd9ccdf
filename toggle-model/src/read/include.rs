//! `INCLUDE`: puts the entries of other files in the place of the entry that names them.

use std::collections::HashSet;
use std::path::{MAIN_SEPARATOR_STR, Path, PathBuf};

use super::disk::Disk;
use super::node::{Field, Node, Scalar};
use super::parser::Aliased;
use super::{Layout, entries, salvage};
use crate::diagnostic::clip;
use crate::{Diagnostic, Side, SourceFile, Sources, keys, limits};

pub(super) struct Includer<'a> {
    disk: &'a dyn Disk,
    sources: &'a mut Sources,
    side: Side,
    /// The identities of the files and folders met.
    seen: HashSet<PathBuf>,
    /// Those that are being read, outermost first.
    open: Vec<PathBuf>,
    /// Bytes read for this side.
    bytes: usize,
    aliased: Aliased,
    is_past_limit: bool,
}

/// A file or a folder that an `INCLUDE` leads to.
struct Target<'a> {
    path: PathBuf,
    shown: PathBuf,
    /// The value of the `INCLUDE`.
    written: &'a Scalar,
    is_in_folder: bool,
}

impl<'a> Includer<'a> {
    pub(super) fn new(disk: &'a dyn Disk, sources: &'a mut Sources) -> Self {
        Self {
            disk,
            sources,
            side: Side::Toggles,
            seen: HashSet::new(),
            open: Vec::new(),
            bytes: 0,
            aliased: Aliased::default(),
            is_past_limit: false,
        }
    }

    /// Keeps a file from being included.
    pub(super) fn reserve(&mut self, path: &Path) {
        self.seen.insert(self.disk.identity(path));
    }

    pub(super) fn add_root(&mut self, file: SourceFile, side: Side) {
        self.side = side;
        self.bytes = file.text.len();
        self.aliased = Aliased::default();
        self.open = vec![self.disk.identity(&file.path)];
        self.add(file, if side == Side::Private { Layout::ListOrEntry } else { Layout::List });
    }

    fn add(&mut self, mut file: SourceFile, layout: Layout) {
        let found = &mut self.sources.entries;
        let parsed = entries(&file, layout, &mut self.aliased, &mut found.report);
        let mut parsed = parsed.unwrap_or_else(|| {
            found.incomplete = true;
            found.report.mute(&file);
            salvage(&file.text)
        });
        file.side = self.side;
        file.start = self.sources.files.last().map_or(0, |last| last.start + last.text.len() + 1);
        if file.start > 0 {
            parsed.iter_mut().flatten().for_each(|field| field.shift(file.start));
        }
        self.sources.files.push(file);
        for entry in parsed {
            match self.side {
                Side::Toggles | Side::Boards if is_include(&entry) => self.follow(entry),
                Side::Toggles => self.sources.entries.toggles.push(entry),
                Side::Boards | Side::Private => self.sources.entries.characterizations.push(entry),
            }
        }
    }

    fn refuse(&mut self, at: &Scalar, message: String, help: impl Into<String>) {
        let error = Diagnostic::error(message).at(self.sources.place(at.span())).help(help);
        self.sources.entries.report.push(error);
        self.sources.entries.incomplete = true;
    }

    fn follow(&mut self, entry: Vec<Field>) {
        if let Some(second) = entry.get(1) {
            let message = "an entry with `INCLUDE` has no other field".to_owned();
            return self.refuse(&second.key, message, "start a new entry with `- `");
        }
        let written = match &entry[0].value {
            Node::Scalar(path) if !path.text.trim().is_empty() => path,
            Node::Invalid => return self.sources.entries.incomplete = true,
            _ => {
                let help = "name a file or a folder, and give each an entry of its own";
                return self.refuse(&entry[0].key, "`INCLUDE` takes one path".to_owned(), help);
            }
        };
        let including = self.sources.file_at(entry[0].key.at);
        let relative = written.text.trim().replace(['\\', '/'], MAIN_SEPARATOR_STR);
        self.visit(&Target {
            path: including.path.with_file_name("").join(&relative),
            shown: Path::new(&including.name).with_file_name("").join(&relative),
            written,
            is_in_folder: including.is_in_folder,
        });
    }

    fn visit(&mut self, target: &Target<'_>) {
        if self.is_past_limit {
            return;
        }
        let is_folder = self.disk.is_folder(&target.path);
        let identity = self.disk.identity(&target.path);
        let name = target.shown.display();
        if !is_folder && !self.disk.is_file(&target.path) {
            let help = "a path starts from the folder of the file that it is written in";
            self.refuse(target.written, format!("cannot find `{}`", clip(&name.to_string())), help);
        } else if self.open.contains(&identity) {
            let help = "take out the `INCLUDE`, or the link, that leads back to it";
            self.refuse(target.written, format!("`{name}` is included in a circle"), help);
        } else if !self.seen.insert(identity.clone()) {
            let help = "include each file once; all entries see each other";
            self.refuse(target.written, format!("`{name}` is read twice"), help);
        } else if self.open.len() > limits::INCLUDE_DEPTH {
            self.stop(target, format!("{} levels", limits::INCLUDE_DEPTH));
        } else if self.seen.len() > limits::INCLUDED_PATHS {
            self.stop(target, format!("{} files and folders", limits::INCLUDED_PATHS));
        } else {
            self.open.push(identity);
            if is_folder {
                self.folder(target)
            } else {
                self.file(target)
            }
            self.open.pop();
        }
    }

    fn stop(&mut self, target: &Target<'_>, limit: String) {
        self.is_past_limit = true;
        let message = format!("what is included goes past the limit of {limit}");
        self.refuse(target.written, message, "include only the project's own YAML");
    }

    fn file(&mut self, target: &Target<'_>) {
        match SourceFile::read(self.disk, &target.path, &target.shown) {
            Ok(mut file) => {
                self.bytes += file.text.len();
                if self.bytes > limits::FILE_BYTES {
                    return self.stop(target, format!("{} MiB", limits::FILE_BYTES >> 20));
                }
                file.is_in_folder = target.is_in_folder;
                self.add(file, Layout::ListOrEntry);
            }
            Err(errors) => {
                for error in errors {
                    self.refuse(target.written, error.message, error.help.unwrap_or_default());
                }
            }
        }
    }

    fn folder(&mut self, target: &Target<'_>) {
        let mut names = match self.disk.list(&target.path) {
            Ok(names) => names,
            Err(error) => {
                let message = format!("cannot read `{}`: {error}", target.shown.display());
                return self.refuse(target.written, message, "check the folder's permissions");
            }
        };
        names.sort();
        self.sources.folders.push(target.path.clone());
        // Editors keep their own copies of a file under hidden names.
        for name in names.iter().filter(|name| !name.to_string_lossy().starts_with('.')) {
            let path = target.path.join(name);
            let is_yaml = name.extension().is_some_and(|extension| {
                extension.eq_ignore_ascii_case("yaml") || extension.eq_ignore_ascii_case("yml")
            });
            if is_yaml || self.disk.is_folder(&path) {
                let shown = target.shown.join(name);
                self.visit(&Target { path, shown, written: target.written, is_in_folder: true });
            }
        }
    }
}

/// An entry that has a name is a declaration, in which `INCLUDE` may be an option.
fn is_include(entry: &[Field]) -> bool {
    let has = |key: keys::Key| entry.iter().any(|field| key.is(&field.key.text));
    has(keys::INCLUDE) && !has(keys::toggle::NAME) && !keys::entry::NAMING.iter().copied().any(has)
}
