//! Decoding one file, and turning offsets into places.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::disk::Disk;
use crate::compat::floor_char_boundary;
use crate::{Diagnostic, Encoding, Place, limits};

const NBSP: char = '\u{a0}';
/// Bytes of a long line shown on each side of a mistake.
const EXCERPT: usize = 120;

/// What a file's entries are.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Side {
    /// Those of `defaults.yaml`.
    #[default]
    Toggles,
    /// Those of `char_ids.yaml`.
    Boards,
    /// One overlay, from outside the project.
    Private,
}

/// The text of one file.
#[derive(Debug, Default)]
pub struct SourceFile {
    /// Where it was read from.
    pub path: PathBuf,
    /// Its name in messages.
    pub name: String,
    /// Its decoded text.
    pub text: String,
    /// The offset of its first byte among all the files.
    pub start: usize,
    /// What its entries are.
    pub side: Side,
    /// Whether it was included with a folder.
    pub(crate) is_in_folder: bool,
    /// Whether it was read as Windows-1252, which any bytes can be.
    is_guessed: bool,
    line_starts: OnceLock<Vec<usize>>,
}

impl SourceFile {
    /// Wraps text as it is.
    pub fn new(path: PathBuf, name: String, text: String) -> Self {
        Self { path, name, text, ..Self::default() }
    }

    /// Decodes YAML and evens out what editors leave in it. Line numbers do not change.
    ///
    /// # Errors
    /// If the bytes are too many or are not text.
    pub fn decode(name: &str, bytes: &[u8]) -> Result<Self, Vec<Diagnostic>> {
        if bytes.len() > limits::FILE_BYTES {
            let message =
                format!("`{name}` is larger than the limit of {} MiB", limits::FILE_BYTES >> 20);
            return Err(vec![
                Diagnostic::error(message).help("share repeated values through BASED_ON"),
            ]);
        }
        match Encoding::decode(bytes) {
            Ok((encoding, text)) => Ok(Self {
                is_guessed: encoding == Encoding::Windows1252,
                ..Self::new(name.into(), name.to_owned(), normalize(text))
            }),
            Err(why) => Err(vec![
                Diagnostic::error(format!("cannot decode `{name}`: {why}"))
                    .help("save it as UTF-8"),
            ]),
        }
    }

    pub(super) fn read(
        disk: &dyn Disk,
        path: &Path,
        shown: &Path,
    ) -> Result<Self, Vec<Diagnostic>> {
        let name = shown.display().to_string();
        let bytes = disk.read(path).map_err(|error| {
            let error = Diagnostic::error(format!("cannot read `{name}`: {error}"));
            vec![error.help("check the file's path and permissions")]
        })?;
        Ok(Self { path: path.to_owned(), ..Self::decode(&name, &bytes)? })
    }

    /// Whether an offset is in this file.
    pub fn holds(&self, offset: usize) -> bool {
        (self.start..=self.start + self.text.len()).contains(&offset)
    }

    /// A warning if it was read as Windows-1252 but has a word such as no Western language has.
    pub(crate) fn doubt(&self) -> Option<Diagnostic> {
        let text = if self.is_guessed { self.text.as_str() } else { "" };
        let mut runs = text.split(|c: char| c.is_ascii());
        let odd = runs.find(|run| run.chars().count() >= 4 || run.contains(char::is_control))?;
        let at = odd.as_ptr().addr() - text.as_ptr().addr();
        let warning =
            Diagnostic::warning("this is read as Windows-1252, but may be in another code page");
        Some(warning.at(self.place(at..at + odd.len())).help("save the file as UTF-8"))
    }

    /// The line, counted from 1, that holds a byte offset.
    pub fn line_of(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| self.start + start <= offset).max(1)
    }

    /// The bytes of `text` in the line that holds an offset, without its line break.
    pub(crate) fn line_around(&self, offset: usize) -> Range<usize> {
        let starts = self.line_starts();
        let line = self.line_of(offset);
        starts[line - 1]..starts.get(line).map_or(self.text.len(), |next| next - 1)
    }

    /// The lines, counted from 1, from the dash of the entry that holds `line` up to the next entry.
    pub fn entry_lines(&self, line: usize) -> Range<usize> {
        let starts = self.line_starts();
        let dash_column = |line: usize| {
            let text = &self.text[starts[line - 1]..];
            let content = text.trim_start_matches(' ');
            matches!(content.as_bytes(), [b'-'] | [b'-', b' ' | b'\n', ..])
                .then_some(text.len() - content.len())
        };
        // A file with one entry has no dash.
        let is_content = |line: &usize| {
            !self.text[starts[line - 1]..].trim_start_matches(' ').starts_with(['#', '\n', '%'])
                && !self.text[starts[line - 1]..].starts_with("---")
        };
        let column = (1..=starts.len()).find(is_content).and_then(dash_column);
        let starts_entry = |line: &usize| column.is_some() && dash_column(*line) == column;
        (1..=line).rfind(starts_entry).unwrap_or(1)
            ..(line + 1..=starts.len()).find(starts_entry).unwrap_or(starts.len() + 1)
    }

    fn line_starts(&self) -> &[usize] {
        self.line_starts.get_or_init(|| {
            let breaks = self.text.match_indices('\n').map(|(at, _)| at + 1);
            std::iter::once(0).chain(breaks).collect()
        })
    }

    /// The place of a range of bytes, cut at the end of its first line.
    pub fn place(&self, span: Range<usize>) -> Place {
        let text = &self.text;
        let start = floor_char_boundary(text, span.start - self.start);
        let line = self.line_around(self.start + start);
        let end = floor_char_boundary(
            text,
            span.end.saturating_sub(self.start).clamp(start, line.end.min(start + EXCERPT)),
        );
        let from = floor_char_boundary(text, line.start.max(start.saturating_sub(EXCERPT)));
        let to = floor_char_boundary(text, line.end.min(end + EXCERPT));
        Place {
            file: self.name.clone(),
            line: self.line_of(self.start + start),
            column: text[line.start..start].chars().count() + 1,
            excerpt: text[from..to].replace(|c: char| c.is_ascii_control(), " "),
            highlight: start - from..end - from,
        }
    }
}

/// Drops byte-order marks and end-of-file marks, and makes line breaks and the spaces that
/// carry YAML's structure plain.
fn normalize(mut text: String) -> String {
    text.truncate(text.trim_end_matches(['\u{1a}', '\0']).len());
    if text.contains('\r') {
        text = text.replace("\r\n", "\n").replace('\r', "\n");
    }
    if text.is_ascii() {
        return text;
    }
    let mut out = String::with_capacity(text.len());
    for line in text.split('\n') {
        let line = line.trim_start_matches('\u{feff}');
        if line.contains(NBSP) {
            let line = line.trim_end_matches([NBSP, ' ']);
            let after_dash = line.trim_start_matches([NBSP, ' ', '-']);
            let after_key =
                after_dash.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
            let content = match after_key.trim_start_matches([NBSP, ' ']).strip_prefix(':') {
                Some(value) => value.trim_start_matches([NBSP, ' ']),
                None => after_dash,
            };
            out += &line[..line.len() - content.len()].replace(NBSP, " ");
            out += &content.replace("\u{a0}#", " #");
        } else {
            out += line;
        }
        out.push('\n');
    }
    out.pop();
    out
}
