//! The project as it was at a git revision.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::Arc;

use toggle_model::{Config, Diagnostic, Resolved, SourceFile, Sources};

use crate::output::{Failure, Result, report};
use crate::project::workspace::real;
use crate::project::{Project, stop_at_errors};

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
        if !found.status.success() || !commit.bytes().all(|it| it.is_ascii_hexdigit()) {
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

    /// The files of the repository that differ now, or are new and not ignored.
    pub fn changed_files(&self) -> Result<Vec<PathBuf>> {
        let answer = |folder: &Path, arguments: &[&str]| {
            let output = git(folder, arguments)?;
            match output.status.success() {
                true => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
                false => Err(Failure::wrong_use(
                    String::from_utf8_lossy(&output.stderr).trim(),
                    "check the repository",
                )),
            }
        };
        let root = real(
            answer(&self.project.folder, &["rev-parse", "--show-toplevel"])?
                .trim_end_matches(['\r', '\n'])
                .as_ref(),
        );
        let changed =
            answer(&root, &["diff", "--name-only", "--no-renames", "-z", &self.commit, "--"])?;
        let new = answer(&root, &["ls-files", "--others", "--exclude-standard", "-z"])?;
        Ok((changed + &new).split_terminator('\0').map(|name| root.join(name)).collect())
    }

    /// The boards that the files had then; none if the files were not there.
    pub fn boards(&self) -> Result<Vec<Resolved>> {
        let Self { project, name: revision, commit } = self;
        let read = |file: &SourceFile| {
            let path = real(&file.path);
            let (folder, stem) =
                (path.parent().unwrap_or(&path), path.file_stem().unwrap_or_default().display());
            for extension in ["yaml", "yml"] {
                let blob =
                    git(folder, &["cat-file", "blob", &format!("{commit}:./{stem}.{extension}")])?;
                if blob.status.success() {
                    let decoded =
                        SourceFile::decode(&format!("{revision}:{}", file.name), &blob.stdout);
                    return decoded
                        .map(Some)
                        .map_err(|mut errors| Failure::WrongUse(Box::new(errors.remove(0))));
                }
            }
            Ok(None)
        };
        let now = &project.config.sources;
        let (Some(defaults), Some(char_ids)) = (read(&now.defaults)?, read(&now.char_ids)?) else {
            report::diagnostic(&Diagnostic::warning(format!(
                "`{revision}` does not have these files"
            )));
            return Ok(Vec::new());
        };
        let (config, diagnostics) = Config::load(Sources { defaults, char_ids });
        // A value that was wrong then is shown as it was written, so that its mending can be reviewed.
        if config.incomplete {
            stop_at_errors(&diagnostics)?;
        }
        Ok(project.resolve_each(&Arc::new(config)).into_iter().map(|it| it.0).collect())
    }
}
