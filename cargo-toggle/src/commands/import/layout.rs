//! Writes the options and the boards as YAML files.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;

use super::bases;
use super::kind::commonest;
use super::meaning::Reader;
use super::option::Imported;
use super::source::Source;
use crate::yaml::scalar;

/// Texts by their paths below the folder.
pub type Files = BTreeMap<PathBuf, String>;

/// Above this many boards, each has a file in [`FOLDER`].
const MOST_IN_ONE_FILE: usize = 20;
pub const FOLDER: &str = "boards";

/// A value and the comment beside it, each as the number of its text. 0 is no comment.
#[derive(Clone, Copy)]
struct Line {
    value: u32,
    comment: u32,
}

impl Line {
    /// Whether it says something that `inherited` does not.
    fn is_needed(self, inherited: Self) -> bool {
        self.value != inherited.value || (self.comment != 0 && self.comment != inherited.comment)
    }
}

/// Numbers texts, so that boards are quick to compare.
#[derive(Default)]
struct Texts {
    all: Vec<String>,
    numbers: HashMap<String, u32>,
}

impl Texts {
    fn number(&mut self, text: &str) -> u32 {
        if let Some(&number) = self.numbers.get(text) {
            return number;
        }
        self.all.push(text.to_owned());
        *self.numbers.entry(text.to_owned()).or_insert(self.all.len() as u32)
    }

    fn text(&self, number: u32) -> &str {
        &self.all[number as usize - 1]
    }
}

/// The comment that describes the option itself: the only one, and on most boards that have it.
fn brief<'a>(option: &Imported, sources: &'a [Source]) -> Option<&'a str> {
    let comments = sources
        .iter()
        .filter_map(|source| source.comments.get(option.original))
        .collect::<Vec<_>>();
    let first = comments.first()?;
    let is_shared = comments.iter().all(|comment| comment == first)
        && 2 * comments.len() > option.definitions().count();
    is_shared.then_some(first)
}

fn field(name: &str, text: &str) -> String {
    format!("{name}: {}\n", scalar::write(text, None, false))
}

/// An entry as an item of a list.
fn item(entry: &str) -> String {
    format!("- {}\n", entry.trim_end().replace('\n', "\n  "))
}

pub fn write(
    options: &[Imported],
    boards: &[String],
    sources: &[Source],
    is_flat: bool,
    reader: &Reader,
) -> Files {
    let (mut texts, mut declarations) = (Texts::default(), Vec::new());
    let (mut defaults, mut rows) = (Vec::new(), vec![Vec::new(); boards.len()]);
    for option in options {
        let values =
            option.values(reader).iter().map(|value| texts.number(value)).collect::<Vec<_>>();
        let (default, brief) = (commonest(&values).unwrap_or_default(), brief(option, sources));
        let (name, value, decl) = (&option.name, texts.text(default), option.decl.short());
        let mut entry = format!("NAME: {name}\nDECL: {decl}\nDEFAULT: {value}\n");
        entry.extend(brief.map(|brief| field("BRIEF", brief)));
        entry
            .extend(option.fields(boards).iter().map(|(name, value)| format!("{name}: {value}\n")));
        declarations.push(item(&entry));
        defaults.push(Line { value: default, comment: 0 });
        for ((row, value), source) in rows.iter_mut().zip(values).zip(sources) {
            let comment = source.comments.get(option.original).filter(|_| brief.is_none());
            row.push(Line { value, comment: comment.map_or(0, |comment| texts.number(comment)) });
        }
    }
    let row_of = |base: Option<usize>| base.map_or(&defaults, |base| &rows[base]);
    let count = |board: usize, base| {
        rows[board].iter().zip(row_of(base)).filter(|(own, other)| own.is_needed(**other)).count()
    };
    let bases = if is_flat { vec![None; boards.len()] } else { bases::find(boards.len(), count) };
    let entry = |board: usize| {
        let path = crate::output::report::with_slashes(&sources[board].path);
        let mut entry = format!("CHAR_ID: {}\n", boards[board]);
        entry += &field("BRIEF", &format!("Imported from {path}."));
        entry.extend(bases[board].map(|base| format!("BASED_ON: {}\n", boards[base])));
        let lines = options.iter().zip(&rows[board]).zip(row_of(bases[board]));
        for ((option, line), _) in lines.filter(|((_, own), other)| own.is_needed(**other)) {
            entry += &format!("{}: {}", option.name, texts.text(line.value));
            if line.comment != 0 {
                let is_odd = |c: char| {
                    c.is_control() || c.is_whitespace() || c >= '\u{fffe}' || c == '\u{feff}'
                };
                entry += &format!(" # {}", texts.text(line.comment).replace(is_odd, " "));
            }
            entry.push('\n');
        }
        entry
    };
    let mut files = Files::from([("defaults.yaml".into(), declarations.join("\n"))]);
    let list = if is_flat || boards.len() <= MOST_IN_ONE_FILE {
        (0..boards.len()).map(|board| item(&entry(board))).collect::<Vec<_>>().join("\n")
    } else {
        let path = |name: &str| PathBuf::from(FOLDER).join(name.to_ascii_lowercase() + ".yaml");
        files.extend(boards.iter().enumerate().map(|(board, name)| (path(name), entry(board))));
        format!("- INCLUDE: {FOLDER}\n")
    };
    files.insert("char_ids.yaml".into(), list);
    files
}
