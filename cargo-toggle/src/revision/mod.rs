//! The project as it was at a git revision.

mod tree;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::Arc;

use toggle_model::{Config, Diagnostic, Disk, Resolved, Sources};

use crate::output::{Failure, Result, report};
use crate::project::workspace::real;
use crate::project::{Project, stop_at_errors};
use tree::Tree;

pub struct Revision<'a> {
    project: &'a Project<'a>,
    /// As the user has named it.
    name: &'a str,
    commit: String,
}

fn git(folder: &Path, arguments: &[&str]) -> Result<Output> {
    let output = Command::new("git").args(arguments).current_dir(folder).output();
    output.map_err(Failure::file("run", "git".as_ref()))
}

impl<'a> Revision<'a> {
    pub fn find(project: &'a Project, name: &'a str) -> Result<Self> {
        let found = git(&project.folder, &["rev-parse", "--verify", "--end-of-options", name])?;
        let commit = String::from_utf8_lossy(&found.stdout).trim().to_owned();
        if !found.status.success() || !commit.bytes().all(|byte| byte.is_ascii_hexdigit()) {
            let why = String::from_utf8_lossy(&found.stderr);
            return Err(Failure::wrong_use(
                format!(
                    "cannot find the revision `{name}`: {}",
                    why.trim().trim_start_matches("fatal: ")
                ),
                "name one commit of the repository that holds the YAML",
            ));
        }
        Ok(Self { project, name, commit })
    }

    fn answer(folder: &Path, arguments: &[&str]) -> Result<String> {
        let output = git(folder, arguments)?;
        if output.status.success() {
            Ok(String::from_utf8_lossy(&output.stdout).into_owned())
        } else {
            Err(Failure::wrong_use(
                String::from_utf8_lossy(&output.stderr).trim(),
                "check the repository",
            ))
        }
    }

    fn root(&self) -> Result<PathBuf> {
        let line = Self::answer(&self.project.folder, &["rev-parse", "--show-toplevel"])?;
        Ok(real(line.trim_end_matches(['\r', '\n']).as_ref()))
    }

    /// The files of the repository that differ now, or are new and not ignored.
    pub fn changed_files(&self) -> Result<Vec<PathBuf>> {
        let root = self.root()?;
        let changed = Self::answer(
            &root,
            &["diff", "--name-only", "--no-renames", "-z", &self.commit, "--"],
        )?;
        let new = Self::answer(&root, &["ls-files", "--others", "--exclude-standard", "-z"])?;
        Ok((changed + &new).split_terminator('\0').map(|name| root.join(name)).collect())
    }

    /// The boards that the files had then, alone and with each overlay; none if the files were not there.
    pub fn boards(&self) -> Result<Vec<Resolved>> {
        let Self { project, name: revision, commit } = self;
        let root = self.root()?;
        let listing = Self::answer(&root, &["ls-tree", "-r", "-z", commit])?;
        let tree = Tree::new(&root, &listing).map_err(Failure::file("run", "git".as_ref()))?;
        let has = |stem: &str| {
            ["yaml", "yml"]
                .iter()
                .any(|end| tree.is_file(&project.folder.join(stem).with_extension(end)))
        };
        if !has("defaults") || has("char_ids") == project.config.sources.is_library {
            report::diagnostic(&Diagnostic::warning(format!(
                "`{revision}` does not have these files"
            )));
            return Ok(Vec::new());
        }
        let shown = format!("{revision}:{}", report::shown(&project.folder).display());
        let sources = Sources::read_from(&tree, &project.folder, shown.as_ref());
        let sources =
            sources.map_err(|mut errors| Failure::WrongUse(Box::new(errors.remove(0))))?;
        let (config, diagnostics) = Config::load(sources);
        // A value that was wrong then is shown as it was written, so that its mending can be reviewed.
        if config.incomplete {
            stop_at_errors(&diagnostics)?;
        }
        Ok(project
            .with_each_overlay(&Arc::new(config))
            .into_iter()
            .map(|(values, _)| values)
            .collect())
    }
}
