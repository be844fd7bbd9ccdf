//! A TOML file as a flat list of its values, which is all that the checks need.

use std::path::Path;

use toml_parser::parser::{parse_document, Event, EventKind};
use toml_parser::Source;

/// Each key that has a value, with all its parts, and the scalars of that value as text.
#[derive(Default)]
pub(super) struct Toml(pub(super) Vec<(Vec<String>, Vec<String>)>);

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
        for event in events {
            let mut text = String::new();
            match event.kind() {
                EventKind::SimpleKey => {
                    source.get(event)?.decode_key(&mut text, &mut error);
                    key.push(text);
                }
                EventKind::StdTableClose | EventKind::ArrayTableClose => {
                    tables = vec![std::mem::take(&mut key)];
                    toml.0.push((tables[0].clone(), Vec::new()));
                }
                EventKind::KeyValSep => toml
                    .0
                    .push(([&tables.last()?[..], &std::mem::take(&mut key)].concat(), Vec::new())),
                EventKind::InlineTableOpen => tables.push(toml.0.last()?.0.clone()),
                EventKind::InlineTableClose => drop(tables.pop()),
                EventKind::Scalar => {
                    let _ = source.get(event)?.decode_scalar(&mut text, &mut error);
                    toml.0.last_mut()?.1.push(text);
                }
                _ => {}
            }
        }
        error.is_none().then_some(toml)
    }

    pub(super) fn get(&self, key: &[&str]) -> Option<&[String]> {
        self.0.iter().find(|(other, _)| other == key).map(|(_, values)| &values[..])
    }

    /// Whether a table or a key starts with this one.
    pub(super) fn has(&self, key: &[&str]) -> bool {
        self.0.iter().any(|(other, _)| other.get(..key.len()).is_some_and(|start| start == key))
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
                super::Toml::parse(text).unwrap().get(&["a", "b", "c"]).unwrap(),
                ["x", "y"],
                "{text}"
            );
        }
    }
}
