//! `diff`: two boards, or every board before and after a change.

use std::io::{self, Write};

use clap::{Args, ValueEnum};

use crate::output::{Result, report, table};
use crate::project::Project;
use crate::project::builds::values_of;
use crate::project::changes::Changes;
use crate::project::describe::{explained, value};
use crate::revision::Revision;

#[derive(Args)]
pub struct Options {
    /// A CHAR_ID, or its feature
    #[arg(required_unless_present = "rev", conflicts_with_all = ["rev", "format"])]
    a: Option<String>,
    /// Another
    #[arg(required_unless_present = "rev")]
    b: Option<String>,
    /// Compare every board with what it was at this git revision
    #[arg(long)]
    rev: Option<String>,
    /// How to report, with --rev
    #[arg(long, default_value = "text")]
    format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    Text,
    Markdown,
    Json,
}

pub fn run(project: &Project, options: &Options, out: &mut dyn Write) -> Result<()> {
    if let (Some(a), Some(b)) = (&options.a, &options.b) {
        return two_boards(project, a, b, out);
    }
    let revision = options.rev.as_deref().unwrap_or_default();
    let changes = Changes::between(
        &Revision::find(project, revision)?.boards()?,
        &values_of(project.all_builds())?,
    );
    let is_same =
        changes.groups.is_empty() && changes.added.is_empty() && changes.removed.is_empty();
    match options.format {
        Format::Json => {
            let mut fields = serde_json::json!(changes);
            fields["version"] = 1.into();
            writeln!(out, "{fields:#}")?;
        }
        Format::Markdown if is_same => writeln!(out, "No board changes.")?,
        Format::Text if is_same => {
            report::status("Same", &format!("no board has changed since {revision}"))
        }
        format => write(&changes, matches!(format, Format::Markdown), out)?,
    }
    Ok(())
}

fn two_boards(project: &Project, a: &str, b: &str, out: &mut dyn Write) -> Result<()> {
    let (a, b) = (project.resolve(a)?, project.resolve(b)?);
    let mut rows = vec![["TOGGLE", a.name(), b.name()].map(str::to_owned).to_vec()];
    for id in project.config.listed().into_iter().filter(|&id| value(&a, id) != value(&b, id)) {
        let name = project.config.toggles[id].signature();
        rows.push(vec![name, explained(&a, id), explained(&b, id)]);
    }
    if rows.len() == 1 {
        report::status("Same", &format!("{} and {} have the same values", a.name(), b.name()));
        return Ok(());
    }
    Ok(table::write(&rows, out)?)
}

fn write(changes: &Changes, is_markdown: bool, out: &mut dyn Write) -> io::Result<()> {
    let names = |names: &[String]| {
        if is_markdown { table::escape_markdown(&names.join(", ")) } else { names.join(", ") }
    };
    let strong = if is_markdown { "**" } else { "" };
    for (what, boards) in [("Added", &changes.added), ("Removed", &changes.removed)] {
        if !boards.is_empty() {
            writeln!(out, "{strong}{what}:{strong} {}\n", names(boards))?;
        }
    }
    for group in &changes.groups {
        let count = report::count(group.characterizations.len(), "board");
        writeln!(out, "{strong}{count}:{strong} {}\n", names(&group.characterizations))?;
        let rows = [["TOGGLE", "BEFORE", "AFTER"]]
            .into_iter()
            .chain(group.changes.iter().map(|change| change.cells()));
        let rows = rows.map(|row| row.map(str::to_owned).to_vec()).collect::<Vec<_>>();
        if is_markdown { table::markdown(&rows, out) } else { table::write(&rows, out) }?;
        writeln!(out)?;
    }
    Ok(())
}
