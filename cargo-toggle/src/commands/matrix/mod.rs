//! `matrix`: every toggle in every characterization.

mod html;

use std::io::{self, Write};

use clap::ValueEnum;
use toggle_model::{Outcome, Resolved, ToggleId, Value};

use crate::output::{Result, table};
use crate::project::Project;
use crate::project::describe;

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Text,
    Markdown,
    Csv,
    Json,
    Html,
}

pub fn run(project: &Project, format: Format, out: &mut dyn Write) -> Result<()> {
    let all = project.resolve_all()?;
    Ok(match format {
        Format::Text => table::write(&rows(&all, describe::spelt), out),
        Format::Markdown => table::markdown(&rows(&all, describe::spelt), out),
        Format::Csv => csv(&rows(&all, spreadsheet_cell), out),
        Format::Json => json(&all, out),
        Format::Html => html::write(&all, out),
    }?)
}

/// A row of headings, then one for each toggle.
fn rows(all: &[Resolved], cell: fn(&Resolved, ToggleId) -> String) -> Vec<Vec<String>> {
    let config = &all[0].config;
    let headings = ["TOGGLE"].into_iter().chain(all.iter().map(|board| board.name()));
    let mut rows = vec![headings.map(str::to_owned).collect()];
    for id in config.listed() {
        let cells = all.iter().map(|resolved| cell(resolved, id));
        rows.push([config.toggles[id].signature()].into_iter().chain(cells).collect());
    }
    rows
}

fn spreadsheet_cell(resolved: &Resolved, id: ToggleId) -> String {
    let text = match resolved.value(id) {
        Some(Value::Text(text)) => text.to_string(),
        Some(number) => return number.to_string(),
        None => describe::value(resolved, id),
    };
    spreadsheet_text(text)
}

/// Text that a spreadsheet would run as a formula gets a leading `'`.
pub fn spreadsheet_text(text: String) -> String {
    if text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']) {
        return format!("'{text}");
    }
    text
}

pub fn csv(rows: &[Vec<String>], out: &mut dyn Write) -> io::Result<()> {
    // Through memory, since the writer's error would hide that a pipe is closed.
    let mut writer = csv::Writer::from_writer(Vec::new());
    rows.iter().try_for_each(|row| writer.write_record(row))?;
    writer.flush()?;
    out.write_all(writer.get_ref())
}

/// `{characterization: {toggle: value}}`, in file order, for the toggles that have a value.
fn json(all: &[Resolved], out: &mut dyn Write) -> io::Result<()> {
    let config = &all[0].config;
    for (index, resolved) in all.iter().enumerate() {
        let toggles = config.toggles.iter().enumerate();
        let listed = toggles.filter(|(id, toggle)| {
            config.declarations[*id].at.is_some() || toggle.dependency().is_some()
        });
        let fields = listed.filter_map(|(id, toggle)| {
            let value = json_value(resolved.outcome(id))?;
            Some(format!("\n    \"{}\": {value}", toggle.name))
        });
        let (opening, fields) = (if index == 0 { '{' } else { ',' }, fields.collect::<Vec<_>>());
        write!(out, "{opening}\n  \"{}\": {{{}\n  }}", resolved.name(), fields.join(","))?;
    }
    writeln!(out, "\n}}")
}

/// `None` for a toggle that has no value. Numbers keep the digits that Rust has for them.
pub fn json_value(outcome: &Outcome) -> Option<String> {
    let string = |text: &str| serde_json::Value::from(text).to_string();
    Some(match outcome {
        Outcome::Absent => "null".to_owned(),
        Outcome::Value(Value::Text(text)) => string(text),
        Outcome::Value(number) => number.to_string(),
        Outcome::Symbol(word) => word.as_deref().map_or("null".to_owned(), string),
        Outcome::List(list) => {
            format!("[{}]", list.iter().filter_map(json_value).collect::<Vec<_>>().join(", "))
        }
        _ => return None,
    })
}
