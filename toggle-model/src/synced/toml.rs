//! A TOML file as a flat list of its values, which is all that reading needs.

use std::path::Path;

use toml_parser::Source;
use toml_parser::parser::{Event, EventKind, parse_document};

/// Each table, and each key that has a value.
#[derive(Default)]
pub(super) struct Toml(pub(super) Vec<Entry>);

#[derive(Default)]
pub(super) struct Entry {
    /// With all its parts.
    pub(super) key: Vec<String>,
    /// The scalars of its value, as text.
    pub(super) values: Vec<String>,
    /// The comment at the end of its line, unless there is one above it too.
    pub(super) mark: Option<String>,
}

impl Toml {
    pub(super) fn read(path: &Path) -> Option<Self> {
        Self::parse(&std::fs::read_to_string(path).ok()?)
    }

    pub(super) fn parse(text: &str) -> Option<Self> {
        let source = Source::new(text);
        let mut events: Vec<Event> = Vec::new();
        let mut error = None;
        parse_document(&source.lex().into_vec(), &mut events, &mut error);
        let mut toml = Self::default();
        // The keys of the table, and of each inline table around.
        let mut tables: Vec<Vec<String>> = vec![Vec::new()];
        let mut key = Vec::new();
        let entry = |key| Entry { key, ..Entry::default() };
        let (mut open_arrays, mut is_after_entry, mut is_under_comment) = (0, false, false);
        for event in events {
            let mut text = String::new();
            match event.kind() {
                EventKind::SimpleKey => {
                    source.get(event)?.decode_key(&mut text, &mut error);
                    key.push(text);
                }
                EventKind::StdTableClose | EventKind::ArrayTableClose => {
                    tables = vec![std::mem::take(&mut key)];
                    toml.0.push(entry(tables[0].clone()));
                    is_after_entry = true;
                }
                EventKind::KeyValSep => {
                    toml.0.push(entry([&tables.last()?[..], &std::mem::take(&mut key)].concat()));
                    is_after_entry = true;
                }
                EventKind::ArrayOpen => open_arrays += 1,
                EventKind::ArrayClose => open_arrays -= 1,
                EventKind::Comment | EventKind::Newline if open_arrays > 0 => {}
                EventKind::Comment if is_after_entry && !is_under_comment => {
                    toml.0.last_mut()?.mark = Some(source.get(event)?.as_str().trim().to_owned());
                }
                EventKind::Comment => is_under_comment = true,
                EventKind::Newline if is_after_entry => {
                    (is_after_entry, is_under_comment) = (false, false)
                }
                EventKind::InlineTableOpen => tables.push(toml.0.last()?.key.clone()),
                EventKind::InlineTableClose => drop(tables.pop()),
                EventKind::Scalar => {
                    let _ = source.get(event)?.decode_scalar(&mut text, &mut error);
                    toml.0.last_mut()?.values.push(text);
                }
                _ => {}
            }
        }
        error.is_none().then_some(toml)
    }

    pub(super) fn get(&self, key: &[&str]) -> &[String] {
        self.0.iter().find(|entry| entry.key == key).map_or(&[], |entry| &entry.values)
    }

    /// Whether a table or a key starts with this one.
    pub(super) fn has(&self, key: &[&str]) -> bool {
        self.0.iter().any(|entry| entry.key.get(..key.len()).is_some_and(|start| start == key))
    }

    /// The keys of a table, each with its last part.
    pub(super) fn table<'a>(
        &'a self,
        table: &'a [&str],
    ) -> impl Iterator<Item = (&'a str, &'a Entry)> {
        self.0.iter().filter_map(move |entry| {
            let (name, owner) = entry.key.split_last()?;
            (owner == table).then_some((name.as_str(), entry))
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_key_is_found_however_it_is_written() {
        for text in [
            "[a.b]\nc = ['x', \"y\"] # z",
            "a.'b'.c = [\n'x',\n\"\\u0079\",\n]",
            "[a]\r\nd = [{ e = 1 }]\r\nb = { f = {}, c = ['x', 'y'] }",
            "\u{feff}a = { b = {\n c = ['x', '''y'''] } }",
        ] {
            assert_eq!(
                super::Toml::parse(text).unwrap().get(&["a", "b", "c"]),
                ["x", "y"],
                "{text}"
            );
        }
    }
}
