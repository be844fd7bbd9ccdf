//! `export-c`: the same toggles for C and C++.

mod characterization;
mod expression;
mod function;
mod selection;
mod sharing;

use std::collections::{BTreeSet, HashSet};
use std::fs;
use std::io::{ErrorKind, Read};
use std::path::{Path, PathBuf};

use crate::output::{Failure, Result, Staging, report};
use crate::project::Project;
use crate::project::code::{BANNER, is_generated};
pub use characterization::definition;
use characterization::path_of;
pub use expression::literal;

/// The files that the export follows, and the included folders, where one may be added.
pub fn inputs<'a>(project: &'a Project) -> BTreeSet<&'a Path> {
    let sources = &project.config.sources;
    let files = sources.files.iter().map(|file| &*file.path);
    files.chain(sources.folders.iter().map(PathBuf::as_path)).collect()
}

pub fn run(project: &Project, out: &Path, is_shared: bool) -> Result<()> {
    let (config, all) = (&project.config, project.resolve_all()?);
    if config.sources.is_library {
        return Err(crate::project::no_boards());
    }
    let mut export = Export { out, staging: Staging::default(), paths: HashSet::new() };
    export.add("include/toggle.h", &selection::header(config))?;
    export.add("src/toggle.c", &selection::source(config))?;
    let comments = characterization::comments(config);
    for resolved in &all {
        if let Some((id, toggle)) = config.declared().find(|(id, _)| resolved.is_unset(*id)) {
            let help =
                format!("set the variable `{}`", config.declarations[id].env().unwrap_or_default());
            return Err(Failure::wrong_use(format!("`{}` has no value", toggle.name), help));
        }
        let sharing = is_shared.then(|| resolved.sharing());
        sharing.iter().try_for_each(|it| sharing::check(resolved, it))?;
        let (header, source) = characterization::files(resolved, &comments, sharing.as_ref());
        export.add(&format!("include/{}", path_of(resolved.name(), 'h')), &header)?;
        export.add(&format!("src/{}", path_of(resolved.name(), 'c')), &source)?;
    }
    for (id, board) in config.characterizations.iter().enumerate() {
        if all.iter().all(|resolved| resolved.id != id) {
            let refusal = format!(
                "{BANNER}\n#error \"the overlays of this export do not fit {}\"\n",
                board.name
            );
            export.add(&format!("include/{}", path_of(&board.name, 'h')), &refusal)?;
        }
    }
    let changed = export.staging.commit()?;
    for folder in ["include", "src"] {
        remove_stale(&out.join(folder).join("characterizations"), &export.paths)?;
    }
    let files = report::count(export.paths.len(), "file");
    report::status("Exported", &format!("{files} to {}, {changed} changed", out.display()));
    Ok(())
}

struct Export<'a> {
    out: &'a Path,
    staging: Staging,
    paths: HashSet<PathBuf>,
}

impl Export<'_> {
    /// Leaves an unchanged file alone, so that `make` rebuilds nothing for it.
    fn add(&mut self, name: &str, contents: &str) -> Result<()> {
        let path = self.out.join(name.split('/').collect::<PathBuf>());
        match fs::read(&path) {
            Ok(old) if old == contents.as_bytes() => {}
            Ok(old) if !is_generated(&old) => {
                return Err(Failure::wrong_use(
                    format!("`{}` was not written by this command", path.display()),
                    "delete it if the C tool generated it, or choose another `--out`",
                ));
            }
            Err(error) if error.kind() != ErrorKind::NotFound => {
                return Err(Failure::file("read", &path)(error));
            }
            _ => self.staging.add(&path, contents.as_bytes())?,
        }
        self.paths.insert(path);
        Ok(())
    }
}

/// Deletes what was exported for characterizations that are gone.
fn remove_stale(folder: &Path, current: &HashSet<PathBuf>) -> Result<()> {
    for entry in fs::read_dir(folder).map_err(Failure::file("read", folder))?.flatten() {
        let (path, mut start) = (entry.path(), [0; BANNER.len()]);
        let is_stale = !current.contains(&path)
            && path.extension().is_some_and(|extension| extension == "h" || extension == "c")
            && fs::File::open(&path).and_then(|mut file| file.read_exact(&mut start)).is_ok()
            && is_generated(&start);
        if is_stale {
            fs::remove_file(&path).map_err(Failure::file("delete", &path))?;
        }
    }
    Ok(())
}
