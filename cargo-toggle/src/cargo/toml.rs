//! Changes a TOML file and keeps its formatting.

use std::path::{Path, PathBuf};

use toml_edit::{Array, DocumentMut, Item, RawString, Table, Value};

use crate::output::{Failure, Result, Staging};

pub struct TomlFile {
    pub path: PathBuf,
    original: String,
    pub document: DocumentMut,
}

impl TomlFile {
    /// A file that is not there is empty.
    pub fn read(path: &Path) -> Result<Self> {
        let failure = Failure::file("read", path);
        let original = match std::fs::read_to_string(path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => String::new(),
            result => result.map_err(&failure)?,
        };
        let document = original.parse().map_err(|error| failure(std::io::Error::other(error)))?;
        Ok(Self { path: path.to_owned(), original, document })
    }

    /// A table, which is added if it is missing.
    pub fn table(&mut self, name: &str) -> &mut Item {
        self.document.entry(name).or_insert(Item::Table(Table::new()))
    }

    /// The item at a path. The tables that lead to it are added, with no heading of their own.
    pub fn at(&mut self, path: &[&str]) -> &mut Item {
        path.iter().fold(self.document.as_item_mut(), |item, key| {
            if !item.is_table_like() {
                let mut table = Table::new();
                table.set_implicit(true);
                *item = Item::Table(table);
            }
            &mut item[key]
        })
    }

    /// Removes the item at a path, and the tables that this leaves empty.
    pub fn remove(&mut self, path: &[&str]) {
        let Some((key, above)) = path.split_last() else { return };
        let is_there = path.iter().try_fold(self.document.as_item(), |item, key| item.get(key));
        if is_there.is_some()
            && let Some(table) = self.at(above).as_table_like_mut()
        {
            table.remove(key);
            if table.is_empty() {
                self.remove(above);
            }
        }
    }

    pub fn text(&self) -> String {
        // toml_edit drops a byte-order mark and carriage returns.
        let mut text = self.document.to_string();
        if self.original.contains("\r\n") {
            text = text.replace("\r\n", "\n").replace('\n', "\r\n");
        }
        if self.original.starts_with('\u{feff}') && !text.starts_with('\u{feff}') {
            text.insert(0, '\u{feff}');
        }
        text
    }

    pub fn is_changed(&self) -> bool {
        self.original
            .parse::<DocumentMut>()
            .is_ok_and(|old| old.to_string() != self.document.to_string())
    }

    pub fn stage(&self, staging: &mut Staging) -> Result<()> {
        staging.add(&self.path, self.text().as_bytes())
    }
}

/// The strings of an array.
pub fn strings(item: Option<&Item>) -> Vec<String> {
    let values = item.and_then(Item::as_array).into_iter().flatten();
    values.filter_map(Value::as_str).map(str::to_owned).collect()
}

fn text(raw: Option<&RawString>) -> String {
    raw.and_then(RawString::as_str).unwrap_or_default().to_owned()
}

/// Appends in the style of the last element. A comment stays on its line.
pub fn push(array: &mut Array, entry: &str) {
    let mut value = Value::from(entry);
    let Some(last) = array.iter_mut().last() else {
        return array.push_formatted(value.decorated("", ""));
    };
    let (before, after) = (text(last.decor().prefix()), text(last.decor().suffix()));
    last.decor_mut().set_suffix("");
    let after = after + &text(Some(array.trailing()));
    let (prefix, trailing) = match (before.rfind('\n'), after.rfind('\n')) {
        (Some(line), Some(end)) => {
            (after[..end].trim_end_matches('\r').to_owned() + &before[line..], &after[end..])
        }
        _ => (" ".to_owned(), &*after),
    };
    value.decor_mut().set_prefix(prefix);
    value.decor_mut().set_suffix("");
    array.push_formatted(value);
    array.set_trailing(trailing);
}

/// Removes an element, but no comment.
pub fn remove(array: &mut Array, entry: &str) {
    let Some(index) = array.iter().position(|it| it.as_str() == Some(entry)) else { return };
    let removed = array.remove(index);
    let (before, after) = (text(removed.decor().prefix()), text(removed.decor().suffix()));
    let comments = before.rfind('\n').map_or("", |end| before[..end].trim_end());
    let joined = |rest: String| {
        if comments.is_empty() || rest.contains('\n') {
            format!("{comments}{rest}")
        } else {
            format!("{comments}\n{rest}")
        }
    };
    match array.get_mut(index) {
        Some(next) => {
            let own = text(next.decor().prefix());
            let is_first_in_line = !own.contains('\n') && (index == 0 || before.contains('\n'));
            next.decor_mut().set_prefix(if is_first_in_line {
                before.clone()
            } else {
                joined(own)
            });
        }
        None => {
            let trailing = joined(after + &text(Some(array.trailing())));
            array.set_trailing(if array.is_empty() && !trailing.contains('#') {
                ""
            } else {
                &trailing
            });
        }
    }
}

#[cfg(test)]
mod tests {
    use toml_edit::Value;

    #[test]
    fn an_entry_comes_and_goes_in_the_style_of_the_others() {
        for (without, with) in [
            ("[]", r#"["x"]"#),
            ("[ 'a' ]", r#"[ 'a', "x" ]"#),
            ("[\n  'a', # mine\n]", "[\n  'a', # mine\n  \"x\",\n]"),
            ("[\n\t'a' # mine\n]", "[\n\t'a', # mine\n\t\"x\"\n]"),
        ] {
            let mut value: Value = without.parse().unwrap();
            super::push(value.as_array_mut().unwrap(), "x");
            assert_eq!(value.to_string(), with);
            super::remove(value.as_array_mut().unwrap(), "x");
            assert_eq!(value.to_string(), without);
        }
    }
}
