//! `schema`: JSON Schemas, for editors.

use std::path::Path;

use crate::output::{Result, Staging, report};
use crate::project::Project;
use crate::project::workspace::real;
use crate::schema::{self, COMMENT, NAMES};

pub fn run(project: &Project, out: &Path) -> Result<()> {
    let mut staging = Staging::default();
    for (name, text) in NAMES.iter().zip(schema::texts(&project.resolve_all()?, &project.warnings))
    {
        if schema::is_stale(&out.join(name), &text)? != Some(false) {
            staging.add(&out.join(name), text.as_bytes())?;
        }
    }
    staging.commit()?;
    let (sources, folder) = (&project.config.sources, real(&project.folder));
    for (name, side) in NAMES.iter().zip(schema::SIDES) {
        report::status("Wrote", &out.join(name).display().to_string());
        let Some(file) = sources.root(side) else { continue };
        let path = real(&out.join(name));
        if schema::named_in(file, name).is_none_or(|it| real(&it) != path) {
            let ways = folder
                .ancestors()
                .enumerate()
                .find_map(|(up, it)| Some((up, path.strip_prefix(it).ok()?)));
            let (up, down) = ways.unwrap_or((0, &path));
            let way = "../".repeat(up) + &report::with_slashes(down);
            report::status("Next", &format!("start {} with `{COMMENT}{way}`", file.name));
        }
    }
    Ok(())
}
