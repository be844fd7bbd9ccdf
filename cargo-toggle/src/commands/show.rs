//! `show`: the values of one characterization.

use std::io::Write;

use crate::output::{Result, table};
use crate::project::Project;
use crate::project::describe::{explained, origin};

pub fn run(project: &Project, name: &str, only: Option<&str>, out: &mut dyn Write) -> Result<()> {
    let ids = match only {
        Some(toggle) => vec![project.toggle(toggle)?],
        None => project.config.listed(),
    };
    let resolved = project.resolve(name)?;
    let mut rows = vec![["TOGGLE", "VALUE", "FROM", "AT"].map(str::to_owned).to_vec()];
    for id in ids {
        let [source, place] = origin(&resolved, id);
        let name = project.config.toggles[id].signature();
        rows.push(vec![name, explained(&resolved, id), source, place]);
    }
    Ok(table::write(&rows, out)?)
}
