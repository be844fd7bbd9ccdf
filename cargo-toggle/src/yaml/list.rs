//! Gives new entries to a list that has a dash for each, and keeps its comments.

use toggle_model::{Config, Place, Sources};

use super::lines::{Lines, flow_end, value_len};
use super::setting::Splice;

/// The line of an entry.
#[derive(Clone, Copy)]
struct Entry<'a> {
    dash: &'a str,
    value: &'a str,
    comment: &'a str,
}

impl<'a> Entry<'a> {
    fn read(line: &'a str) -> Option<Self> {
        let rest = line.trim_start().strip_prefix("- ")?.trim_start();
        let (value, comment) = rest.split_at(value_len(rest));
        Some(Self { dash: &line[..line.len() - rest.len()], value, comment })
    }
}

/// The entries of `[a, b]`.
fn split(list: &str) -> Option<Vec<&str>> {
    let mut rest = list.trim().strip_prefix('[')?.strip_suffix(']')?.trim();
    let mut values = Vec::new();
    while !rest.is_empty() {
        let (len, comma, _) = flow_end(&format!("{rest},")).filter(|it| it.2 == ',')?;
        values.push(&rest[..len]);
        rest = rest.get(comma + 1..).unwrap_or_default().trim_start();
    }
    Some(values)
}

/// A value that stays keeps its comment. A new one gets that of the entry that it replaces.
fn inherit<'a>(old: &[Entry<'a>], values: &[&'a str]) -> Vec<Entry<'a>> {
    let mut free = old.iter().copied().map(Some).collect::<Vec<_>>();
    let same = values
        .iter()
        .map(|value| free.iter_mut().find_map(|entry| entry.take_if(|entry| entry.value == *value)))
        .collect::<Vec<_>>();
    let entries = same.into_iter().zip(values).enumerate().map(|(index, (same, value))| {
        let entry = same.or_else(|| free.get_mut(index)?.take());
        Entry { value, ..entry.unwrap_or(Entry { comment: "", ..old[0] }) }
    });
    entries.collect()
}

/// `None` unless each entry of the field at `key` is one line, and `list` is in brackets.
pub fn replace(lines: &Lines, key: &Place, list: &str) -> Option<Splice> {
    let (start, values) = (lines.key(key)?, split(list)?);
    let end = lines.field_end(key.line, lines.column(key.line, start));
    let text = |line| lines.get(line).trim_end_matches(['\r', '\n']);
    let is_entry = |line: &usize| !lines.is_comment(*line) && !text(*line).trim().is_empty();
    let old = (key.line + 1..end).filter(is_entry).map(|line| Entry::read(text(line)));
    let old = old.collect::<Option<Vec<_>>>().filter(|it| !it.is_empty())?;

    let head = &lines.text[start..lines.start(key.line) + text(key.line).len()];
    let (field, comment) = head.split_at(value_len(head));
    let mut written = vec![[field, if values.is_empty() { " []" } else { "" }, comment].concat()];
    let mut new =
        inherit(&old, &values).into_iter().map(|it| [it.dash, it.value, it.comment].concat());
    for line in key.line + 1..end {
        written.extend(if is_entry(&line) { new.next() } else { Some(text(line).to_owned()) });
    }
    written.extend(new);
    Some((start..lines.start(end - 1) + text(end - 1).len(), written.join(lines.line_break())))
}

/// The text that the model gives `list`, in whichever style it is written.
pub fn as_read(list: &str) -> Option<String> {
    let yaml = format!("- {{NAME: L, TYPE: OPTION, DECL: SYMBOL_LIST, BRIEF: ., DEFAULT: {list}}}");
    let config = Config::load(Sources::from_bytes(yaml.as_bytes(), b"").ok()?).0;
    Some(config.declarations[config.toggle("L")?].default.text().to_owned())
}
