//! All the files of one folder of toggles.
//!
//! An offset counts through them as if they stood one after another, so it also tells the file.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::path::PathBuf;
use std::sync::LazyLock;

use super::node::Field;
use crate::compat::floor_char_boundary;
use crate::diagnostic::report::Report;
use crate::{Place, Side, SourceFile};

/// The files, and until they are loaded their entries.
#[derive(Debug, Default)]
pub struct Sources {
    /// `defaults.yaml` and what it includes, the same for `char_ids.yaml`, then private overlays.
    pub files: Vec<SourceFile>,
    /// The folders that were included, and those under them.
    pub folders: Vec<PathBuf>,
    /// Whether there is no `char_ids.yaml`.
    pub is_library: bool,
    /// Whether options are plain constants in Rust. Only a `VAR` and a rollout are handles then.
    pub has_plain_constants: bool,
    /// Options of dependencies to declare though no entry may set them: `NAME/OPTION`, and a brief.
    pub offered: Vec<(String, String)>,
    pub(crate) entries: Entries,
}

/// What reading has found.
#[derive(Debug, Default)]
pub(crate) struct Entries {
    pub(crate) toggles: Vec<Vec<Field>>,
    pub(crate) characterizations: Vec<Vec<Field>>,
    pub(crate) report: Report,
    /// Whether some file was unreadable.
    pub(crate) incomplete: bool,
}

impl Sources {
    /// Text that is in no file.
    pub(crate) fn of_text(text: String) -> Self {
        Self {
            files: vec![SourceFile::new(PathBuf::new(), String::new(), text)],
            ..Self::default()
        }
    }

    /// The first file of a side, such as `defaults.yaml`.
    pub fn root(&self, side: Side) -> Option<&SourceFile> {
        self.files.iter().find(|file| file.side == side)
    }

    /// The file that holds an offset.
    pub fn file_at(&self, offset: usize) -> &SourceFile {
        static NONE: LazyLock<SourceFile> = LazyLock::new(SourceFile::default);
        self.files[..self.files.partition_point(|file| file.start <= offset)]
            .last()
            .unwrap_or(&NONE)
    }

    /// The place of a range of bytes, cut at the end of its first line.
    pub fn place(&self, span: Range<usize>) -> Place {
        self.file_at(span.start).place(span)
    }

    /// The line of an offset in its file, counted from 1.
    pub fn line_of(&self, offset: usize) -> usize {
        self.file_at(offset).line_of(offset)
    }

    /// Such as `yaml/defaults.yaml:3`.
    pub fn file_and_line(&self, offset: usize) -> String {
        format!("{}:{}", self.file_at(offset).name, self.line_of(offset))
    }

    /// The rest of the file from an offset.
    pub fn text_from(&self, offset: usize) -> &str {
        let file = self.file_at(offset);
        &file.text[floor_char_boundary(&file.text, offset - file.start)..]
    }

    /// A hash of all that was read, for caches.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        for file in &self.files {
            (&file.path, &file.name, &file.text).hash(&mut hasher);
        }
        (&self.folders, self.has_plain_constants, self.entries.report.messages()).hash(&mut hasher);
        hasher.finish()
    }
}
