//! Cuts a toggle out of the two files, in their own encoding and with their own line breaks.

use std::ops::Range;

use toggle_model::{Config, Diagnostic, Place, SourceFile, Sources, ToggleId};

use super::edit::{self, Change, Edit};
use crate::output::Result;
use crate::yaml::{File, Lines, outline, setting};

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
        keys.iter()
            .filter_map(|key| setting::remove(lines, key))
            .map(|(span, text)| Edit::new(span, text))
            .collect()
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

fn change(file: &SourceFile, cut: impl FnOnce(&Lines) -> Vec<Edit>) -> Result<Change<'_>> {
    let File { text: old, encoding } = File::read(file)?;
    let new = edit::apply(&old, cut(&Lines::new(&old)));
    Ok(Change { path: &file.path, old, new, encoding })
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
