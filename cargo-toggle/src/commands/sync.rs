//! `sync`: a cargo feature for each characterization.
//!
//! An empty feature may be the user's own. So the features added here carry a comment, and only
//! those are ever removed.

use toggle_model::{Config, Diagnostic, feature_names};
use toml_edit::{Array, DocumentMut, Item, Table, Value};

use crate::output::{Failure, Result, Staging, report};
use crate::project::Location;
use crate::project::Project;
use crate::project::workspace::{Member, Workspace};

const MARK: &str = " # characterization";

/// A dependency that features are passed on to, with its name in the dependent's manifest.
type Board<'a> = (&'a str, &'a Member);

/// A `Cargo.toml` that keeps its formatting.
pub struct Manifest<'a> {
    member: &'a Member,
    original: String,
    pub document: DocumentMut,
}

impl<'a> Manifest<'a> {
    pub fn read(member: &'a Member) -> Result<Self> {
        let failure = Failure::file("read", member.manifest());
        let original = std::fs::read_to_string(member.manifest()).map_err(&failure)?;
        let document = original.parse().map_err(|error| failure(std::io::Error::other(error)))?;
        Ok(Self { member, original, document })
    }

    /// A table, which is added if it is missing.
    pub fn table(&mut self, name: &str) -> &mut Item {
        self.document.entry(name).or_insert(Item::Table(Table::new()))
    }

    pub fn stage(&self, staging: &mut Staging) -> Result<()> {
        // toml_edit drops a byte-order mark and carriage returns.
        let mut text = self.document.to_string();
        if self.original.contains("\r\n") {
            text = text.replace("\r\n", "\n").replace('\n', "\r\n");
        }
        if self.original.starts_with('\u{feff}') && !text.starts_with('\u{feff}') {
            text.insert(0, '\u{feff}');
        }
        staging.add(self.member.manifest(), text.as_bytes())
    }

    /// Adds the missing features, each turning on that of `board` if one is given. Gives their names.
    pub fn add_features(&mut self, config: &Config, board: Option<Board>) -> Vec<String> {
        let declared_in = |member: &Member, name: &str| {
            feature_names(name).into_iter().find(|name| member.package.features.contains_key(name))
        };
        let mut added = Vec::new();
        for name in config.characterization_names() {
            if declared_in(self.member, name).is_some() {
                continue;
            }
            let feature = name.to_ascii_lowercase();
            let forwarded = board.map(|(dependency, board)| {
                format!("{dependency}/{}", declared_in(board, name).unwrap_or(feature.clone()))
            });
            let mut value = Value::from(Array::from_iter(forwarded));
            let features = self.table("features");
            if features.is_table() {
                value.decor_mut().set_suffix(MARK);
            }
            features[&feature] = Item::Value(value);
            added.push(feature);
        }
        added
    }

    /// Removes the marked features that name no characterization. Gives their names.
    fn remove_features(&mut self, config: &Config) -> Vec<String> {
        let Some(features) = self.document.get_mut("features").and_then(Item::as_table_mut) else {
            return Vec::new();
        };
        let is_marked = |item: &Item| {
            let suffix = item.as_value().and_then(|value| value.decor().suffix()?.as_str());
            suffix.is_some_and(|suffix| suffix.trim() == MARK.trim())
        };
        let mut stale: Vec<String> = features
            .iter()
            .filter(|(name, item)| is_marked(item) && config.characterization(name).is_none())
            .map(|(name, _)| name.to_owned())
            .collect();
        stale.retain(|name| {
            let has_comment = features.key(name).is_some_and(|key| {
                key.leaf_decor()
                    .prefix()
                    .and_then(|text| text.as_str())
                    .is_some_and(|text| text.contains('#'))
            });
            is_idle(self.member, name) && !has_comment && features.remove(name).is_some()
        });
        stale
    }
}

/// Whether a feature turns on nothing but its namesakes, and nothing in its package names it.
fn is_idle(member: &Member, feature: &str) -> bool {
    let (package, quoted) = (&member.package, format!("\"{feature}\""));
    let variable = format!("CARGO_FEATURE_{}", feature.to_ascii_uppercase().replace('-', "_"));
    let required = package.targets.iter().flat_map(|target| &target.required_features);
    feature != "default"
        && package.features[feature].iter().all(|on| on.ends_with(&format!("/{feature}")))
        && package.features.values().flatten().chain(required).all(|other| other != feature)
        && !member
            .code
            .iter()
            .any(|file| file.source.text.contains(&quoted) || file.source.text.contains(&variable))
}

/// The packages that need the features: those that call `toggles!`, and those that pass features
/// on to one of them, each with that dependency.
fn packages<'a>(
    workspace: &'a Workspace,
    project: &Project,
) -> Result<Vec<(&'a Member, Option<Board<'a>>)>> {
    let users = workspace.users(&project.folder);
    if users.is_empty() {
        return Ok(vec![(workspace.selected_member()?, None)]);
    }
    let forwards_to = |member: &'a Member, other: &'a Member| {
        let dependency = member.dependency_on(other)?;
        let name = dependency.rename.as_deref().unwrap_or(&dependency.name);
        let mut passed =
            member.package.features.iter().flat_map(|(own, on)| on.iter().map(move |on| (own, on)));
        passed
            .any(|(own, on)| {
                project.config.characterization(own).is_some()
                    && on.starts_with(&format!("{name}/"))
            })
            .then_some((name, other))
    };
    let with_board = |&member: &&'a Member| match member.folders.is_empty() {
        true => Some((member, Some(users.iter().find_map(|other| forwards_to(member, other))?))),
        false => Some((member, None)),
    };
    Ok(users.iter().filter_map(with_board).collect())
}

pub fn run(location: &Location, only_check: bool) -> Result<()> {
    let project = Project::open(location)?;
    let workspace = project.workspace().ok_or_else(|| {
        Failure::wrong_use(
            "`sync` needs a cargo package",
            "run it in one, or add `--manifest-path`",
        )
    })?;
    let (mut staging, mut changes) = (Staging::default(), Vec::new());
    for (member, board) in packages(workspace, &project)? {
        let mut manifest = Manifest::read(member)?;
        let path = report::shown(member.manifest()).display().to_string();
        let removed = manifest.remove_features(&project.config);
        let added = manifest.add_features(&project.config, board);
        for feature in member.package.features.keys().filter(|name| !removed.contains(name)) {
            if project.config.characterization(feature).is_none() && is_idle(member, feature) {
                let message =
                    format!("the feature `{feature}` in `{path}` selects no characterization");
                report::diagnostic(
                    &Diagnostic::warning(message).help("delete it if its board is gone"),
                );
            }
        }
        if !only_check && added.len() + removed.len() > 0 {
            manifest.stage(&mut staging)?;
        }
        changes.extend(added.into_iter().map(|feature| (true, feature, path.clone())));
        changes.extend(removed.into_iter().map(|feature| (false, feature, path.clone())));
    }
    staging.commit()?;
    for (is_added, feature, path) in &changes {
        if only_check {
            let fault = if *is_added { "lacks the feature" } else { "still has the feature" };
            let error = Diagnostic::error(format!("`{path}` {fault} `{feature}`"));
            report::diagnostic(&error.help("run `cargo toggle sync`"));
        } else {
            let verb = if *is_added { "Added" } else { "Removed" };
            report::status(verb, &format!("feature `{feature}` in {path}"));
        }
    }
    if only_check && !changes.is_empty() {
        return Err(Failure::Findings);
    }
    report::status("Finished", "the features match the characterizations");
    Ok(())
}
