//! Adds, replaces or removes one field of an entry. Where the text does not tell block style from
//! flow style, there is a result for each.

use std::ops::Range;

use toggle_model::Place;

use super::lines::{Lines, flow_end, value_len};

/// Bytes, and what takes their place.
pub type Splice = (Range<usize>, String);

/// `value` gives the new YAML from the old.
pub fn replace(lines: &Lines, key: &Place, value: &dyn Fn(&str) -> String) -> Vec<Splice> {
    let Some(start) = lines.key(key) else { return Vec::new() };
    let Some(colon) = lines.text[start..].find(':').map(|at| start + at + 1) else {
        return Vec::new();
    };
    let mut at =
        lines.text.len() - lines.text[colon..].trim_start_matches([' ', '\t', '\u{a0}']).len();
    if lines.text[at..].starts_with('&') {
        at += lines.text[at..].find(char::is_whitespace).map_or(0, |len| len + 1);
    }
    let end = lines.start(lines.field_end(key.line, lines.column(key.line, start))).max(at);
    let in_flow = flow_end(&lines.text[start..]).map(|it| (start + it.0).max(at));
    let splice = |end: usize| {
        let (old, rest) = (&lines.text[at..end], &lines.text[end..]);
        let new = value(old);
        let before =
            if at == colon && new.starts_with(|c: char| !c.is_whitespace()) { " " } else { "" };
        let from = if new.is_empty() && rest.starts_with(['\r', '\n']) { colon } else { at };
        let after = match comment_above(old) {
            Some(comment) => format!(" {comment}"),
            None => if rest.starts_with('#') { " " } else { "" }.to_owned(),
        };
        (from..end, format!("{before}{new}{after}"))
    };
    let in_block = at + value_len(&lines.text[at..end]);
    by_likelihood(lines, start, splice(in_block), in_flow.map(splice))
}

/// The comment on the key's line, if the value's text starts below it.
fn comment_above(value: &str) -> Option<&str> {
    let line = value.split(['\r', '\n']).next().filter(|it| it.starts_with(['#', '|', '>']))?;
    Some(&line[line.find('#')?..])
}

/// `key` is the offset of a key in the entry.
fn by_likelihood(
    lines: &Lines,
    key: usize,
    in_block: Splice,
    in_flow: Option<Splice>,
) -> Vec<Splice> {
    if lines.text[..key].trim_end().ends_with([',', '{']) {
        in_flow.into_iter().chain([in_block]).collect()
    } else {
        [in_block].into_iter().chain(in_flow).collect()
    }
}

/// Adds `field` at the end of the entry that has the key at this place.
pub fn append(lines: &Lines, key: &Place, field: &str) -> Vec<Splice> {
    let Some(start) = lines.key(key) else { return Vec::new() };
    let column = lines.column(key.line, start);
    let mut end = lines.field_end(key.line, column);
    let is_field = |line: &usize| !lines.get(*line).trim().is_empty() && !lines.is_comment(*line);
    while let Some(next) =
        (end..=lines.count()).find(is_field).filter(|&it| lines.indentation(it) == column)
    {
        end = lines.field_end(next, column);
    }
    let at = lines.text[..lines.start(end)].trim_end_matches(['\r', '\n']).len();
    let in_block = (at..at, format!("{}{}{field}", lines.line_break(), " ".repeat(column)));
    by_likelihood(lines, start, in_block, append_in_flow(lines, start, field))
}

fn append_in_flow(lines: &Lines, mut start: usize, field: &str) -> Option<Splice> {
    loop {
        let (len, at, mark) = flow_end(&lines.text[start..])?;
        let is_last = mark == '}' || flow_end(&lines.text[start + at + 1..])?.0 == 0;
        if !is_last {
            start += at + 1;
            continue;
        }
        // The new field has a line of its own if the last one has.
        let last = &lines.text[start..start + len];
        let Some((_, line)) = last.rsplit_once(['\r', '\n']) else {
            return Some((start + len..start + len, format!(", {field}")));
        };
        let indentation = &line[..line.len() - line.trim_start().len()];
        let after = start + if mark == ',' { at + 1 } else { len };
        let rest = lines.text[after..]
            .split(['\r', '\n'])
            .next()
            .filter(|it| it.trim_start().starts_with('#'))
            .unwrap_or_default();
        let (first, second) = if mark == ',' { ("", ",") } else { (",", "") };
        return Some((
            after..after + rest.len(),
            format!("{first}{rest}{}{indentation}{field}{second}", lines.line_break()),
        ));
    }
}

pub fn remove(lines: &Lines, key: &Place) -> Option<Splice> {
    let start = lines.key(key)?;
    let (text, before) = (lines.get(key.line), &lines.text[lines.start(key.line)..start]);
    let end = lines.field_end(key.line, before.chars().count());
    let is_in_flow =
        lines.text[..start].trim_end().ends_with([',', '{']) && text.trim_end().ends_with('}');
    if before.trim().is_empty() && !is_in_flow {
        let whole = lines.start(key.line)..lines.start(end);
        // A file that ended without a line break still does.
        let has_break = lines.text[whole.clone()].ends_with(['\r', '\n']);
        let from = if has_break { whole.start } else { whole.start - lines.line_break().len() };
        return Some((from..whole.end, String::new()));
    }
    if before.trim() == "-" {
        // The next field takes its place after the dash.
        let next = lines.get(end);
        let to = if next.trim().is_empty() || lines.is_comment(end) {
            lines.text[..lines.start(end)].trim_end().len()
        } else {
            lines.start(end + 1) - next.trim_start().len()
        };
        return Some((start..to, String::new()));
    }
    let (len, at, mark) = flow_end(&lines.text[start..])?;
    let (before, after) = (lines.text[..start].trim_end(), &lines.text[start + at + 1..]);
    let span = match mark {
        ',' => start..lines.text.len() - after.trim_start_matches(' ').len(),
        _ => before.trim_end_matches(',').len()..start + len,
    };
    Some((span, String::new()))
}

/// An anchor that a splice takes out of the text, though an alias needs it.
pub fn lost_anchor<'a>(text: &'a str, (span, new): &Splice) -> Option<&'a str> {
    fn names(text: &str, mark: char) -> impl Iterator<Item = &str> {
        let words = text.split(|c: char| c.is_whitespace() || "[]{},".contains(c));
        words.filter_map(move |word| word.strip_prefix(mark))
    }
    let rest = [&text[..span.start], new, &text[span.end..]].concat();
    let is_left = |mark: char, name: &str| names(&rest, mark).any(|other| other == name);
    names(&text[span.clone()], '&').find(|name| is_left('*', name) && !is_left('&', name))
}
