//! How cargo is made to build one board, and no other.

use toggle_model::{CargoBuild, FeatureEntry as Entry};

use super::features::{name_of, turned_on};
use crate::output::{Failure, Result};
use crate::project::Project;
use crate::project::workspace::Member;

#[derive(Default)]
pub struct Selection<'a> {
    pub features: Vec<String>,
    /// Whether the default features must go, because another board or pick is among them.
    pub drops_defaults: bool,
    /// The `dep:` entries of those, for which cargo's command line has no word.
    pub unnamed: Vec<(&'a Member, String)>,
    /// Whether some `toggles!` would not see a feature of the board.
    pub needs_variable: bool,
}

impl<'a> Selection<'a> {
    /// `roots` are the packages that cargo is asked to build.
    pub fn new(
        project: &'a Project,
        roots: &[&'a Member],
        build: &CargoBuild,
        has_defaults: bool,
    ) -> Result<Self> {
        let (config, board) = (&project.config, build.name.as_str());
        let mut selection = Self { needs_variable: true, ..Self::default() };
        let Some(workspace) = project.workspace() else { return Ok(selection) };
        let (all_callers, built) =
            (workspace.callers(&project.folder), workspace.with_dependencies(roots.to_vec()));
        let callers: Vec<&Member> =
            all_callers.iter().copied().filter(|it| built.contains(it)).collect();
        if callers.is_empty() && !all_callers.is_empty() {
            let help = format!("add `--workspace`, or `-p {}`", all_callers[0].name());
            return Err(Failure::wrong_use(
                "no package that cargo would build uses these toggles",
                help,
            ));
        }
        let mut wanted: Vec<(&Member, String)> = Vec::new();
        wanted.extend(
            roots.iter().filter_map(|&root| Some((root, root.synced().feature_of(board)?))),
        );
        selection.features.extend(wanted.iter().map(|(_, feature)| feature.clone()));
        for caller in &callers {
            let reached = turned_on(
                workspace,
                wanted.iter().map(|(member, entry)| (*member, entry.as_str())),
            );
            let Some(feature) = caller
                .synced()
                .feature_of(board)
                .filter(|it| !reached.contains(&(Some(caller), it)))
            else {
                continue;
            };
            let direct = roots.iter().find_map(|&root| {
                Some((root, root.dependency_on(caller).filter(|it| !it.optional)?))
            });
            if let Some((root, dependency)) = direct {
                selection.features.push(format!("{}/{feature}", name_of(dependency)));
                wanted.push((root, format!("{}/{feature}", name_of(dependency))));
            } else if !caller.package.features[&feature].is_empty() {
                return Err(Failure::wrong_use(
                    format!("nothing passes the feature `{feature}` on to `{}`", caller.name()),
                    format!(
                        "let `{}` depend on `{}`, and run `cargo toggle sync`",
                        roots[0].name(),
                        caller.name()
                    ),
                ));
            }
        }
        let reached =
            turned_on(workspace, wanted.iter().map(|(member, entry)| (*member, entry.as_str())));
        let sees_feature = |it: &&Member| {
            it.synced().feature_of(board).is_some_and(|name| reached.contains(&(Some(it), &name)))
        };
        selection.needs_variable =
            if callers.is_empty() { wanted.is_empty() } else { !callers.iter().all(sees_feature) };

        let is_unwanted = |feature: &str| {
            let entry = config.entry_named(feature).map(|id| &config.entry(id).name);
            project.is_swappable_feature(config, feature)
                && entry.is_some_and(|name| name != board && !build.overlays.contains(name))
        };
        let is_other_board = |member: &Member, entry: &str| {
            turned_on(workspace, [(member, entry)]).into_iter().any(|(owner, name)| {
                (callers.is_empty()
                    || owner
                        .is_some_and(|owner| callers.contains(&owner) || roots.contains(&owner)))
                    && is_unwanted(name)
            })
        };
        selection.drops_defaults =
            has_defaults && roots.iter().any(|root| is_other_board(root, "default"));
        for root in if selection.drops_defaults { roots } else { &[] } {
            selection.keep_defaults(project, root, roots.len() > 1, &is_other_board);
        }
        let mut seen = std::collections::HashSet::new();
        selection.features.retain(|feature| seen.insert(feature.clone()));
        Ok(selection)
    }

    /// Asks for what `default` turns on, but for other boards and what only they bring.
    fn keep_defaults(
        &mut self,
        project: &Project,
        root: &'a Member,
        is_one_of_many: bool,
        is_other_board: &dyn Fn(&Member, &str) -> bool,
    ) {
        let features = &root.package.features;
        let (mut pending, mut next) =
            (Vec::from_iter(features.get_key_value("default").map(|it| it.0)), 0);
        while let Some(&entry) = pending.get(next) {
            next += 1;
            match Entry::parse(entry) {
                Entry::Dependency(_) => self.unnamed.push((root, entry.clone())),
                Entry::Own(name) if !is_other_board(root, entry) && is_one_of_many => {
                    self.features.push(format!("{}/{name}", root.name()));
                }
                _ if !is_other_board(root, entry) => self.features.push(entry.clone()),
                Entry::Own(name) if !project.is_swappable_feature(&project.config, name) => {
                    let inner: Vec<_> =
                        features[name].iter().filter(|it| !pending.contains(it)).collect();
                    pending.extend(inner);
                }
                _ => {}
            }
        }
    }

    /// Fails if only a changed manifest can select the board.
    pub fn require_nameable(&self) -> Result<()> {
        let Some((member, entry)) = self.unnamed.first() else { return Ok(()) };
        Err(Failure::wrong_use(
            format!(
                "the default features of `{}` hold a board, and `{entry}`, which cargo cannot be asked for alone",
                member.name()
            ),
            format!("put `{entry}` into a feature of its own, and that into `default`"),
        ))
    }

    pub fn arguments(&self) -> Vec<String> {
        let mut arguments =
            Vec::from_iter(self.drops_defaults.then(|| "--no-default-features".to_owned()));
        if !self.features.is_empty() {
            arguments.extend(["--features".to_owned(), self.features.join(",")]);
        }
        arguments
    }
}
