//! `pins`: what one board takes from each pool.

use std::io::Write;

use serde_json::json;
use toggle_model::{PoolUse, Resolved};

use super::matrix::{self, Format};
use crate::output::{Result, report, table};
use crate::project::{Project, describe, stop_at_errors};

const HEADINGS: [&str; 5] = ["POOL", "VALUE", "USED BY", "FROM", "AT"];

/// The table also comes for a board with mistakes, where it is most wanted.
pub fn run(project: &Project, name: &str, format: Format, out: &mut dyn Write) -> Result<()> {
    let (board, mistakes) = project.build(project.characterization(name)?);
    let mut pools = Vec::from_iter(board.pools());
    pools.sort_by_cached_key(|((pool, value), _)| (*pool, natural(value)));
    let uses = pools.iter().flat_map(|(key, uses)| uses.iter().map(move |used| (key, used)));
    let rows = uses.map(|((pool, value), used)| row(&board, pool, value, used)).collect::<Vec<_>>();
    let with_headings = |cell: fn(String) -> String| {
        let all = [HEADINGS.map(str::to_owned)].into_iter().chain(rows.clone());
        all.map(|row| row.map(cell).to_vec()).collect::<Vec<_>>()
    };
    match format {
        Format::Text if rows.is_empty() => {
            report::status("Empty", "no option with `UNIQUE` has a value here")
        }
        Format::Text => table::write(&with_headings(|cell| cell), out)?,
        Format::Markdown => table::markdown(&with_headings(|cell| cell), out)?,
        Format::Csv => matrix::csv(&with_headings(matrix::spreadsheet_text), out)?,
        Format::Html => html(&board.label(), &with_headings(|cell| escape(&cell)), out)?,
        Format::Json => {
            let uses = rows.iter().map(|[pool, value, toggle, from, at]| {
                json!({ "pool": pool, "value": value, "toggle": toggle, "from": from, "at": at })
            });
            let uses = uses.collect::<Vec<_>>();
            writeln!(
                out,
                "{:#}",
                json!({ "version": 1, "characterization": board.name(), "uses": uses })
            )?;
        }
    }
    out.flush()?;
    stop_at_errors(&mistakes)
}

fn row(board: &Resolved, pool: &str, value: &str, used: &PoolUse) -> [String; 5] {
    let config = &board.config;
    let value = if board.is_hidden(used.toggle) {
        describe::value(board, used.toggle)
    } else {
        value.to_owned()
    };
    // An entry of a list may come from an earlier line than the last that sets the list.
    let lines = config
        .entries()
        .flat_map(|(id, entry)| entry.settings.iter().map(move |setting| (id, setting)));
    let before =
        lines.filter(|(_, setting)| setting.toggle == used.toggle && setting.at <= used.span.start);
    let is_set = config.sources.file_at(used.span.start).side != toggle_model::Side::Toggles;
    let source = match before.max_by_key(|(_, setting)| setting.at).filter(|_| is_set) {
        Some((entry, _)) => describe::entry(board, entry),
        None => board
            .variable(used.toggle)
            .map_or("default".to_owned(), |name| format!("variable {name}")),
    };
    let name = config.toggles[used.toggle].name.clone();
    [pool.to_owned(), value, name, source, config.sources.file_and_line(used.span.start)]
}

/// A key by which `PA9` comes before `PA10`.
fn natural(text: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = text.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { usize::MAX }, run.to_vec()))
        .collect()
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn html(title: &str, rows: &[Vec<String>], out: &mut dyn Write) -> std::io::Result<()> {
    let style = "body { font-family: sans-serif } th, td { padding: 0.2em 1em; text-align: left }";
    writeln!(
        out,
        "<!doctype html>\n<meta charset=\"utf-8\">\n<title>{title}</title>\n<style>{style}</style>"
    )?;
    writeln!(out, "<table>\n<caption>{title}</caption>")?;
    for (index, row) in rows.iter().enumerate() {
        let tag = if index == 0 { "th" } else { "td" };
        writeln!(
            out,
            "<tr>{}</tr>",
            row.iter().map(|cell| format!("<{tag}>{cell}</{tag}>")).collect::<String>()
        )?;
    }
    writeln!(out, "</table>")
}
