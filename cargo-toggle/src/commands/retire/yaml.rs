//! Cuts a toggle out of the files, in their own encoding and with their own line breaks.

use std::ops::Range;

use toggle_model::{Config, Diagnostic, Place, SourceFile, ToggleId};

use super::edit::{self, Change, Edit};
use crate::output::Result;
use crate::project::Project;
use crate::yaml::{File, Lines, load_with, outline, setting};

/// The changed files or, if the rest would not read as before, the place that is in the way.
pub fn without<'a>(
    project: &'a Project,
    id: ToggleId,
) -> Result<std::result::Result<Vec<Change<'a>>, Place>> {
    let config = &project.config;
    let sources = &config.sources;
    let at = config.declarations[id].at.unwrap_or(0);
    let keys = config
        .settings()
        .filter(|setting| setting.toggle == id && !setting.is_implied)
        .map(|setting| setting.at)
        .collect::<Vec<_>>();
    let mut changes = Vec::new();
    for file in sources.files.iter().filter(|file| keys.iter().any(|&key| file.holds(key))) {
        changes.push(change(file, |lines| {
            let own = keys.iter().filter(|&&key| file.holds(key));
            let splices = own.filter_map(|&key| setting::remove(lines, &file.place(key..key)));
            splices.map(|(span, text)| Edit::new(span, text)).collect()
        })?);
    }

    // A line for a field also gives its board the record.
    let record = config.toggles[id].field().map(|field| &config.toggles[field.record].name);
    let record_lines = |config: &Config| -> Vec<Option<String>> {
        let record = record.and_then(|name| config.toggle(name));
        let lines = config
            .entries()
            .map(|(_, entry)| entry.settings.iter().find(|setting| Some(setting.toggle) == record));
        lines.map(|line| Some(line?.formula.as_ref()?.text().to_owned())).collect()
    };
    let reads_as_before = |changes: &[Change], has_toggle: bool| {
        let files = changes.iter().map(|change| (change.path, change.encoding.encode(&change.new)));
        let Some((new, diagnostics)) = load_with(project, files, Vec::new()) else { return false };
        let kept = new.toggle(&config.toggles[id].name);
        let is_set =
            new.settings().any(|setting| Some(setting.toggle) == kept && !setting.is_implied);
        !diagnostics.iter().any(Diagnostic::is_error)
            && kept.is_some() == has_toggle
            && !is_set
            && record_lines(&new) == record_lines(config)
            && outline(&new, kept) == outline(config, Some(id))
    };
    if let (Some(&key), false) = (keys.first(), reads_as_before(&changes, true)) {
        return Ok(Err(sources.place(key..key)));
    }
    let file = sources.file_at(at);
    changes.insert(
        0,
        change(file, |lines| match config.toggles[id].field() {
            Some(_) => Vec::from_iter(
                setting::remove(lines, &file.place(at..at))
                    .map(|(span, text)| Edit::new(span, text)),
            ),
            None => cut_entry(lines, file.entry_lines(file.line_of(at))),
        })?,
    );
    if !reads_as_before(&changes, false) {
        return Ok(Err(sources.place(at..at + config.toggles[id].name.len())));
    }
    Ok(Ok(changes))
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
