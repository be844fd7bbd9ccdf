//! Cuts a toggle out of the two files, in their own encoding and with their own line breaks.

use std::ops::Range;

use toggle_model::{Config, Diagnostic, Encoding, Place, SourceFile, Sources, ToggleId};

use super::Change;
use super::edit::{self, Edit};
use crate::output::{Failure, Result};

/// The changed files or, if the rest would not read as before, the place that is in the way.
pub fn without(
    config: &Config,
    id: ToggleId,
) -> Result<std::result::Result<Vec<Change<'_>>, Place>> {
    let (sources, at) = (&config.sources, config.toggles[id].at.unwrap_or(0));
    let defaults = change(&sources.defaults, |lines| {
        cut_entry(lines, sources.defaults.entry_lines(sources.defaults.line_of(at)))
    })?;
    let keys = config.settings().filter(|setting| setting.toggle == id);
    let keys: Vec<Place> = keys.map(|key| sources.char_ids.place(key.at..key.at)).collect();
    let char_ids = change(&sources.char_ids, |lines| {
        keys.iter().flat_map(|key| cut_setting(lines, key)).collect()
    })?;

    let reads_as_before = |defaults: &str, char_ids: &str, has_toggle: bool| {
        let Ok(sources) = Sources::from_bytes(defaults.as_bytes(), char_ids.as_bytes()) else {
            return false;
        };
        let (new, diagnostics) = Config::load(sources);
        let kept = new.toggle(&config.toggles[id].name);
        let is_set = new.settings().any(|it| Some(it.toggle) == kept);
        !diagnostics.iter().any(Diagnostic::is_error)
            && kept.is_some() == has_toggle
            && !is_set
            && outline(&new, kept) == outline(config, Some(id))
    };
    if let (Some(key), false) = (keys.first(), reads_as_before(&defaults.old, &char_ids.new, true))
    {
        return Ok(Err(key.clone()));
    }
    if !reads_as_before(&defaults.new, &char_ids.new, false) {
        return Ok(Err(sources.defaults.place(at..at + config.toggles[id].name.len())));
    }
    Ok(Ok([defaults, char_ids].into_iter().filter(|change| change.old != change.new).collect()))
}

/// What the files say of everything but one toggle.
fn outline(config: &Config, but: Option<ToggleId>) -> Vec<String> {
    let mut outline = Vec::new();
    for (_, toggle) in config.declared().filter(|(id, _)| Some(*id) != but) {
        let texts = (&toggle.brief, &toggle.description, &toggle.h, &toggle.c, &toggle.test_assign);
        outline.push(format!("{:?}", (&toggle.name, toggle.decl, toggle.default.text(), texts)));
    }
    for entry in &config.characterizations {
        outline
            .push(format!("{:?}", (&entry.name, &entry.brief, &entry.description, &entry.bases)));
        for setting in entry.settings.iter().filter(|setting| Some(setting.toggle) != but) {
            let value = setting.formula.as_ref().map(|formula| formula.text());
            outline.push(format!("{}: {value:?}", config.toggles[setting.toggle].name));
        }
    }
    outline
}

fn change(file: &SourceFile, cut: impl FnOnce(&Lines) -> Vec<Edit>) -> Result<Change<'_>> {
    let failure = Failure::file("read", &file.path);
    let bytes = std::fs::read(&file.path).map_err(&failure)?;
    let (encoding, old) =
        Encoding::decode(&bytes).map_err(|why| failure(std::io::Error::other(why)))?;
    let new = edit::apply(&old, cut(&Lines::new(&old)));
    Ok(Change { path: &file.path, old, new, encoding })
}

/// A file as it is on disk, with lines counted from 1 as the model counts them.
struct Lines<'a> {
    text: &'a str,
    starts: Vec<usize>,
}

impl<'a> Lines<'a> {
    fn new(text: &'a str) -> Self {
        let breaks =
            text.match_indices(['\r', '\n']).filter(|(at, _)| !text[*at..].starts_with("\r\n"));
        let first = text.len() - text.trim_start_matches('\u{feff}').len();
        Self { text, starts: [first].into_iter().chain(breaks.map(|(at, _)| at + 1)).collect() }
    }

    fn start(&self, line: usize) -> usize {
        self.starts.get(line - 1).copied().unwrap_or(self.text.len())
    }

    fn get(&self, line: usize) -> &'a str {
        &self.text[self.start(line)..self.start(line + 1)]
    }

    fn indentation(&self, line: usize) -> usize {
        self.get(line).chars().take_while(|c| matches!(c, ' ' | '\u{a0}')).count()
    }

    fn is_comment(&self, line: usize) -> bool {
        self.get(line).trim_start().starts_with('#')
    }

    /// The line after the field that starts on `line`, with its key in `column`.
    fn field_end(&self, line: usize, column: usize) -> usize {
        let is_block = self.get(line).split(" #").next().is_some_and(|field| {
            field.trim_end().trim_end_matches(|c| "+-0123456789".contains(c)).ends_with(['|', '>'])
        });
        let is_blank = |line: &usize| self.get(*line).trim().is_empty();
        // The entries of a list, and its closing bracket, may stand right under its key.
        let goes_on = |next: usize| {
            let text = self.get(next).trim_start();
            self.indentation(next) == column && (text.starts_with("- ") || text.starts_with(']'))
        };
        let deeper = (line + 1..=self.starts.len()).take_while(|next| {
            is_blank(next) || self.indentation(*next) > column || goes_on(*next)
        });
        deeper
            .filter(|next| !is_blank(next) && (is_block || !self.is_comment(*next)))
            .last()
            .unwrap_or(line)
            + 1
    }
}

/// Cuts the fields of an entry. Lines that hold only a comment stay.
fn cut_entry(lines: &Lines, entry: Range<usize>) -> Vec<Edit> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    let (mut line, mut follows_field) = (entry.start, false);
    while line < entry.end {
        let text = lines.get(line);
        let mut next = line + 1;
        if lines.is_comment(line) || text.starts_with("---") || text.starts_with("...") {
            follows_field = false;
        } else if !text.trim().is_empty() {
            let column = text.chars().take_while(|c| matches!(c, ' ' | '\u{a0}' | '-')).count();
            next = lines.field_end(line, column);
            match runs.last_mut().filter(|_| follows_field) {
                Some(run) => run.end = next,
                None => runs.push(line..next),
            }
            follows_field = true;
        }
        line = next;
    }
    let cut = |run: Range<usize>| {
        let start = lines.start(run.start);
        let fields = lines.text[start..lines.start(run.end)].trim_end_matches(['\r', '\n']);
        Edit::delete(lines.text, start..start + fields.len())
    };
    runs.into_iter().map(cut).collect()
}

fn cut_setting(lines: &Lines, key: &Place) -> Option<Edit> {
    let text = lines.get(key.line);
    let before = text[..text.char_indices().nth(key.column - 1)?.0].trim_end_matches(['"', '\'']);
    let start = lines.start(key.line) + before.len();
    let end = lines.field_end(key.line, before.chars().count());
    if before.trim().is_empty() && !text.trim_end().ends_with('}') {
        return Some(Edit::new(lines.start(key.line)..lines.start(end), ""));
    }
    if before.trim() == "-" {
        // The next field takes its place after the dash.
        let next = lines.get(end);
        return Some(match next.trim().is_empty() || lines.is_comment(end) {
            true => Edit::new(start..lines.text[..lines.start(end)].trim_end().len(), ""),
            false => Edit::new(start..lines.start(end + 1) - next.trim_start().len(), ""),
        });
    }
    // Flow style: `{CHAR_ID: A, KEY: 1}`.
    let (len, mark) = flow_end(&lines.text[start..])?;
    let (before, after) = (lines.text[..start].trim_end(), &lines.text[start + len + 1..]);
    Some(match mark {
        ',' => Edit::new(start..lines.text.len() - after.trim_start_matches(' ').len(), ""),
        _ => Edit::new(
            before.trim_end_matches(',').len()..lines.text[..start + len].trim_end().len(),
            "",
        ),
    })
}

/// The offset of the comma or brace that ends the flow-style field that `text` starts with.
fn flow_end(text: &str) -> Option<(usize, char)> {
    let (mut depth, mut quote, mut last) = (0, None, ',');
    for (at, c) in text.char_indices() {
        match (quote, c) {
            (Some('"'), '"') if last == '\\' => {}
            (Some(open), _) if c == open => quote = None,
            (Some(_), _) => {}
            (None, '"' | '\'') if ":,['".contains(last) => quote = Some(c),
            (None, '[') => depth += 1,
            (None, ']') => depth -= 1,
            (None, ',' | '}') if depth == 0 => return Some((at, c)),
            _ => {}
        }
        last = if c.is_whitespace() { last } else { c };
    }
    None
}
