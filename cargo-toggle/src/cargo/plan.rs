//! What must change for the manifests and the aliases to follow the YAML.

use std::collections::BTreeSet;

use toggle_model::synced::{ALIASES_BANNER, OPTION_MARK};
use toggle_model::{
    CargoBuild, Config, Diagnostic, Feature, FeatureEntry as Entry, Mistake, did_you_mean,
};

use super::aliases;
use super::entries::{self, Dependencies};
use super::features::{mark_of, member_named, name_of, turned_on};
use super::manifest::{Entries, Manifest};
use crate::output::{Result, Staging, report};
use crate::project::Project;
use crate::project::workspace::{Member, Workspace};

pub struct Change {
    pub is_addition: bool,
    /// Such as "feature `hw_v2`".
    pub what: String,
    pub file: String,
    /// Whether a build would be wrong without it.
    pub affects_builds: bool,
}

impl Change {
    pub fn as_error(&self) -> Diagnostic {
        let fault = if self.is_addition { "lacks" } else { "still has" };
        Diagnostic::error(format!("`{}` {fault} the {}", self.file, self.what))
            .help("run `cargo toggle sync`")
    }
}

pub struct Plan<'a> {
    project: &'a Project<'a>,
    workspace: &'a Workspace,
    /// Of the members that use the toggles, each after those that it depends on.
    manifests: Vec<Manifest<'a>>,
    aliases: Vec<aliases::File>,
    /// The features that it adds for options.
    declared: Vec<(&'a Member, String)>,
    pub changes: Vec<Change>,
    /// What `sync` does besides, though nothing is wrong without it: each a verb and its object.
    pub extras: Vec<(&'static str, String)>,
    /// Entries that are there by hand, though their option is off.
    pub unwanted: Vec<Diagnostic>,
    /// What `sync` cannot mend.
    pub mistakes: Vec<Diagnostic>,
    pub warnings: Vec<Diagnostic>,
}

fn shown(member: &Member) -> String {
    report::shown(member.manifest()).display().to_string()
}

impl<'a> Plan<'a> {
    /// Leaves the features of characterizations that are not among `boards` as they are.
    /// Code with only `#[cfg]` needs no change, unless `sync` `is_asked_for`.
    pub fn new(
        project: &'a Project<'a>,
        boards: &[&CargoBuild],
        is_asked_for: bool,
    ) -> Result<Self> {
        let workspace = project.require_workspace()?;
        let mut users = workspace.users(&project.folder);
        if users.is_empty() {
            users.push(workspace.selected_member()?);
        }
        users.sort_by_cached_key(|user| workspace.with_dependencies(vec![user]).len());
        let manifests = users.into_iter().map(Manifest::read).collect::<Result<_>>()?;
        let (aliases, changes, extras, unwanted, mistakes, warnings) = Default::default();
        let mut plan = Self {
            project,
            workspace,
            manifests,
            aliases,
            declared: Vec::new(),
            changes,
            extras,
            unwanted,
            mistakes,
            warnings,
        };
        if project.config.sources.is_library {
            let is_firmware = |manifest: &&Manifest| {
                !manifest.member.is_library() || manifest.member.synced().marked().next().is_some()
            };
            let callers =
                plan.manifests.iter().filter(|manifest| !manifest.member.folders().is_empty());
            plan.mistakes.extend(callers.filter(is_firmware).map(|manifest| {
                Diagnostic::error(format!("`{}` has no `char_ids.yaml`", manifest.member.name()))
                    .help("only a library crate, with no board's feature, can do without it")
            }));
            return Ok(plan);
        }
        let has_options = project.config.declared().next().is_some();
        let is_own = project.is_cfg_only() && project.config.feature_templates().next().is_none();
        if is_own && !(has_options && (is_asked_for || plan.has_marks())) {
            plan.require_overlay_features();
            return Ok(plan);
        }
        (0..plan.manifests.len()).try_for_each(|index| plan.remove_gone(index))?;
        let overlays = project.overlay_features();
        let selectable = boards.iter().copied().chain(&overlays).collect::<Vec<_>>();
        (0..plan.manifests.len()).try_for_each(|index| plan.declare_cfgs(index, &selectable))?;
        let members = plan.members_with_boards(&selectable);
        let mut dependencies = Dependencies::default();
        for board in selectable {
            plan.sync(board, &members, &mut dependencies);
            plan.refuse_other_boards(board);
        }
        if boards.len() == project.config.characterizations.len() {
            plan.aliases =
                aliases::changed(project, &plan.manifests, &members, boards, &mut plan.warnings)?;
            let (optional, stale): (Vec<_>, Vec<_>) =
                plan.aliases.iter().partition(|file| file.is_optional);
            plan.extras.extend(
                optional
                    .iter()
                    .map(|file| ("Updated", report::shown(&file.path).display().to_string())),
            );
            plan.changes.extend(stale.iter().map(|file| Change {
                is_addition: file.text.is_some(),
                what: "current aliases of the boards".to_owned(),
                file: report::shown(&file.path).display().to_string(),
                affects_builds: false,
            }));
        }
        Ok(plan)
    }

    /// Code with only `#[cfg]` has its own features. An overlay that names none would do nothing.
    fn require_overlay_features(&mut self) {
        let config = &self.project.config;
        let members = || self.manifests.iter().map(|manifest| manifest.member);
        for (_, overlay) in config.overlays() {
            if members().all(|member| member.synced().feature_of(&overlay.name).is_none()) {
                let feature = overlay.name.to_ascii_lowercase();
                let mut known =
                    members().flat_map(|member| member.package.features.keys()).map(String::as_str);
                let help =
                    did_you_mean(&feature, &mut known, "delete the overlay, or add the feature");
                let error = Diagnostic::error(format!("`Cargo.toml` has no feature `{feature}`"))
                    .help(help);
                self.mistakes.push(
                    error.at(config.sources.place(overlay.at..overlay.at + overlay.name.len())),
                );
            }
        }
    }

    /// Whether `sync` has been at work here, or is needed.
    pub fn is_in_use(&self) -> bool {
        self.project.describes_builds()
            || self.changes.iter().any(|change| change.affects_builds || !change.is_addition)
            || self.has_marks()
    }

    fn has_marks(&self) -> bool {
        self.manifests.iter().any(|manifest| manifest.member.synced().marked().next().is_some())
    }

    fn note(&mut self, index: usize, is_addition: bool, what: String, affects_builds: bool) {
        let file = shown(self.manifests[index].member);
        self.changes.push(Change { is_addition, what, file, affects_builds });
    }

    /// Adds each feature that `FEATURES` names and the source tests, if the manifest lacks it.
    fn declare_cfgs(&mut self, index: usize, boards: &[&CargoBuild]) -> Result<()> {
        let (config, member) = (&self.project.config, self.manifests[index].member);
        let is_missing = |entry: &str| {
            matches!(Entry::parse(entry), Entry::Own(_))
                && !member.synced().can_take(entry)
                && !config.is_selecting_feature(entry)
        };
        let mut entries =
            boards.iter().flat_map(|board| board.features.iter().chain(&board.unwanted));
        if !entries.any(|feature| is_missing(&feature.entry)) {
            return Ok(());
        }
        let tested: BTreeSet<String> =
            member.code()?.iter().flat_map(|file| file.tested_features()).collect();
        for name in tested.into_iter().filter(|name| is_missing(name)) {
            if is_in_yaml(config, &name, false) || boards.iter().any(|board| board.wants(&name)) {
                self.manifests[index].add_feature(&name, OPTION_MARK);
                self.note(index, true, format!("feature `{name}`"), true);
                self.declared.push((member, name));
            }
        }
        Ok(())
    }

    /// Whether a member's features can have the entry, once this plan is carried out.
    fn takes(&self, member: &Member, entry: &str) -> bool {
        member.synced().can_take(entry)
            || self.declared.iter().any(|(own, name)| *own == member && name == entry)
    }

    /// Removes what was written for characterizations that are gone.
    fn remove_gone(&mut self, index: usize) -> Result<()> {
        let (config, member) = (&self.project.config, self.manifests[index].member);
        let is_gone = |name: &str| !config.is_selecting_feature(name);
        for feature in member.synced().recorded().filter(|name| is_gone(name)) {
            for entry in self.manifests[index].set_entries(feature, &[]).removed {
                self.note(
                    index,
                    false,
                    format!("entry `{entry}` of the feature `{feature}`"),
                    false,
                );
            }
        }

        for feature in member.package.features.keys().filter(|name| is_gone(name)) {
            if is_in_yaml(config, feature, true) || !is_idle(&self.manifests[index], feature)? {
                continue;
            }
            if member
                .synced()
                .marked()
                .chain(member.synced().of_options())
                .any(|marked| marked == feature)
            {
                self.manifests[index].remove_feature(feature);
                self.note(index, false, format!("feature `{feature}`"), false);
            } else {
                let message = format!(
                    "the feature `{feature}` in `{}` selects no characterization",
                    shown(member)
                );
                self.warnings
                    .push(Diagnostic::warning(message).help("delete it if its board is gone"));
            }
        }
        Ok(())
    }

    /// The members that need a feature for each board: those that call `toggles!`, those that pass
    /// boards on already, and those that `FEATURES` need.
    fn members_with_boards(&self, boards: &[&CargoBuild]) -> Vec<&'a Member> {
        let users = self.manifests.iter().map(|manifest| manifest.member);
        let mut members: Vec<_> = users
            .clone()
            .filter(|user| {
                !user.folders().is_empty()
                    || self.manifests.len() == 1
                    || !self.forwarded_to(user).is_empty()
            })
            .collect();
        for Feature { entry, .. } in boards.iter().flat_map(|board| &board.features) {
            // A dependency's feature is on for all once one member asks for it.
            let is_shared = matches!(Entry::parse(entry), Entry::Passed { .. });
            let is_served =
                is_shared && members.iter().any(|member| member.synced().can_take(entry));
            for user in users.clone() {
                let is_program = user.package.targets.iter().any(|target| target.is_bin());
                if !members.contains(&user)
                    && (is_program || (!is_served && self.takes(user, entry)))
                {
                    members.push(user);
                }
            }
        }
        members
    }

    /// The members that this one's board features are passed on to.
    fn forwarded_to(&self, member: &Member) -> Vec<&'a Member> {
        let config = &self.project.config;
        let features = member
            .package
            .features
            .iter()
            .filter(|feature| config.characterization(feature.0).is_some());
        let passed =
            features.flat_map(|feature| feature.1).filter_map(|entry| match Entry::parse(entry) {
                Entry::Passed { dependency, feature, .. }
                    if config.characterization(feature).is_some() =>
                {
                    member_named(self.workspace, member, dependency)
                }
                _ => None,
            });
        passed.fold(
            Vec::new(),
            |all, it| if all.contains(&it) { all } else { [all, vec![it]].concat() },
        )
    }

    fn sync(
        &mut self,
        board: &CargoBuild,
        members: &[&'a Member],
        dependencies: &mut Dependencies,
    ) {
        let name_in = |member: &Member| {
            member.synced().feature_of(&board.name).unwrap_or(board.name.to_ascii_lowercase())
        };
        let users: Vec<&Member> = self.manifests.iter().map(|manifest| manifest.member).collect();
        for feature in &board.features {
            if self.project.config.characterization(&feature.entry).is_some() {
                let message = format!("`{}` is the feature of a board", feature.entry);
                self.refuse(
                    board,
                    feature,
                    Mistake::anywhere(message, "let the board have `BASED_ON` instead"),
                );
            } else if self.project.config.overlay(&feature.entry).is_some() {
                let message = format!("`{}` is the feature of an overlay", feature.entry);
                self.refuse(board, feature, Mistake::anywhere(message, "rename the overlay"));
            } else if !members.iter().any(|member| self.takes(member, &feature.entry)) {
                self.refuse(board, feature, entries::refusal(&users, &feature.entry));
            }
        }
        // The members whose feature does more than select the board.
        let mut loaded: Vec<&Member> = Vec::new();
        for (index, member) in users.into_iter().enumerate().filter(|it| members.contains(&it.1)) {
            let (name, is_new) =
                (name_in(member), member.synced().feature_of(&board.name).is_none());
            let own: Vec<_> = board
                .features
                .iter()
                .filter(|feature| self.takes(member, &feature.entry))
                .collect();
            if is_new {
                self.manifests[index].add_feature(&name, mark_of(&self.project.config, &name));
                self.note(
                    index,
                    true,
                    format!("feature `{name}`"),
                    self.project.describes_builds(),
                );
            }
            let usual = if is_new { self.forwarded_to(member) } else { Vec::new() };
            let reached = turned_on(self.workspace, [(member, name.as_str())]);
            let mut is_loaded = !own.is_empty();
            for &other in members {
                let Some(dependency) = member.dependency_on(other).filter(|_| other != member)
                else {
                    continue;
                };
                let theirs = name_in(other);
                is_loaded |= loaded.contains(&other);
                if usual.contains(&other)
                    || (loaded.contains(&other) && !reached.contains(&(Some(other), &theirs)))
                {
                    let weak =
                        if dependency.optional && !usual.contains(&other) { "?" } else { "" };
                    let entry = format!("{}{weak}/{theirs}", name_of(dependency));
                    if self.manifests[index].add_entry(&name, &entry) && !is_new {
                        self.note(
                            index,
                            true,
                            format!("entry `{entry}` of the feature `{name}`"),
                            true,
                        );
                    }
                }
            }
            loaded.extend(is_loaded.then_some(member));
            let wanted: Vec<String> = own.iter().map(|feature| feature.entry.clone()).collect();
            let Entries { added, removed, adopted } =
                self.manifests[index].set_entries(&name, &wanted);
            let describe = |entry| {
                format!(
                    "entry `{entry}` of the feature `{name}` in {}, which the YAML now decides",
                    shown(member)
                )
            };
            self.extras.extend(adopted.iter().map(|entry| ("Adopted", describe(entry))));
            self.warn_of_unwanted(index, &name, board);
            for feature in own.into_iter().filter(|feature| added.contains(&feature.entry)) {
                if let Err(refusal) =
                    dependencies.check(self.workspace, &self.manifests[index], &feature.entry)
                {
                    self.refuse(board, feature, refusal);
                }
            }
            for (is_addition, entries) in [(true, added), (false, removed)] {
                for entry in entries {
                    self.note(
                        index,
                        is_addition,
                        format!("entry `{entry}` of the feature `{name}`"),
                        true,
                    );
                }
            }
        }
    }

    fn warn_of_unwanted(&mut self, index: usize, name: &str, board: &CargoBuild) {
        let entries = self.manifests[index].entries(name);
        for Feature { entry, owner, .. } in
            board.unwanted.iter().filter(|it| entries.contains(&it.entry))
        {
            let message = format!(
                "in `{}`, the feature `{name}` turns on `{entry}`, but `{owner}` is off in `{}`",
                shown(self.manifests[index].member),
                board.name
            );
            self.unwanted.push(
                Diagnostic::warning(message).help("take that entry out, or turn the option on"),
            );
        }
    }

    fn refuse(&mut self, board: &CargoBuild, feature: &Feature, mistake: Box<Mistake>) {
        let config: &Config = &self.project.config;
        let error = Diagnostic::from(mistake).at(config.sources.place(feature.span.clone()));
        let toggle = config.toggle(&feature.owner).map(|_| feature.owner.clone());
        self.mistakes.push(Diagnostic {
            toggle,
            characterization: Some(board.name.clone()),
            ..error
        });
    }

    fn refuse_other_boards(&mut self, board: &CargoBuild) {
        let (config, users) =
            (&self.project.config, self.manifests.iter().map(|manifest| manifest.member));
        for manifest in &self.manifests {
            let Some(feature) = manifest.member.synced().feature_of(&board.name) else { continue };
            let entries = manifest.entries(&feature);
            let reached = turned_on(
                self.workspace,
                entries.iter().map(|entry| (manifest.member, entry.as_str())),
            );
            let own = reached
                .into_iter()
                .filter(|(owner, _)| users.clone().any(|user| Some(user) == *owner));
            let mut others =
                own.filter_map(|(_, name)| Some((name, config.characterization(name)?)));
            if let Some((other, _)) =
                others.find(|(_, id)| config.characterizations[*id].name != board.name)
            {
                let message = format!(
                    "in `{}`, the feature `{feature}` turns on `{other}`, which is another board",
                    shown(manifest.member)
                );
                let help =
                    "take that out; share values with `BASED_ON`, and features with `FEATURES`";
                self.mistakes.push(Diagnostic::error(message).help(help));
            }
        }
    }

    pub fn stage(&self, staging: &mut Staging) -> Result<()> {
        for manifest in &self.manifests {
            if manifest.file.is_changed() {
                manifest.file.stage(staging)?;
            }
        }
        for file in &self.aliases {
            staging.add(&file.path, file.text.as_deref().unwrap_or(ALIASES_BANNER).as_bytes())?;
        }
        Ok(())
    }
}

/// Whether some `FEATURES` names the feature or, `with_any_value`, may with a value put in.
fn is_in_yaml(config: &Config, feature: &str, with_any_value: bool) -> bool {
    config.feature_templates().any(|template| match template.split_once("@VALUE@") {
        Some((start, end)) => {
            with_any_value && feature.starts_with(start) && feature.ends_with(end)
        }
        None => template == feature,
    })
}

/// Whether a feature turns on nothing but its namesakes, and nothing in its package names it.
fn is_idle(manifest: &Manifest, feature: &str) -> Result<bool> {
    let (package, quoted) = (&manifest.member.package, format!("\"{feature}\""));
    let variable = format!("CARGO_FEATURE_{}", feature.to_ascii_uppercase().replace('-', "_"));
    let required = package.targets.iter().flat_map(|target| &target.required_features);
    Ok(feature != "default"
        && manifest.declares(feature)
        && manifest.entries(feature).iter().all(|on| on.ends_with(&format!("/{feature}")))
        && package.features.values().flatten().chain(required).all(|other| other != feature)
        && !(manifest.member.code()?.iter())
            .any(|file| file.source.text.contains(&quoted) || file.source.text.contains(&variable)))
}
