//! Which members can take an entry of `FEATURES`.

use std::collections::HashMap;

use cargo_metadata::{Dependency, DependencyKind, MetadataCommand, Package};
use toggle_model::{FeatureEntry as Entry, Mistake, did_you_mean};

use super::features::name_of;
use super::manifest::Manifest;
use crate::project::workspace::{Member, Workspace, real};

/// Why none of the members can.
pub fn refusal(members: &[&Member], entry: &str) -> Box<Mistake> {
    let dependencies = || members.iter().flat_map(|member| &member.package.dependencies);
    let (Entry::Dependency(name) | Entry::Passed { dependency: name, .. }) = Entry::parse(entry)
    else {
        let mut features =
            members.iter().flat_map(|member| member.package.features.keys()).map(String::as_str);
        let help = did_you_mean(
            entry,
            &mut features,
            "add it to `[features]`, or write `dep:NAME` or `NAME/FEATURE`",
        );
        return Mistake::anywhere(format!("`Cargo.toml` has no feature `{entry}`"), help);
    };
    if !dependencies().any(|dependency| name_of(dependency) == name) {
        let mut names = dependencies()
            .filter(|dependency| dependency.kind != DependencyKind::Development)
            .map(name_of);
        let help = did_you_mean(name, &mut names, "add it to `[dependencies]`");
        return Mistake::anywhere(
            format!("`{entry}` needs the dependency `{name}`, which is not there"),
            help,
        );
    }
    if entry.contains('/') && !entry.contains("?/") {
        return Mistake::anywhere(
            format!("`{entry}` names no feature"),
            "write letters, digits, `_` and `-` after the `/`",
        );
    }
    Mistake::anywhere(
        format!("`{entry}` needs `{name}` to be optional"),
        "give the dependency `optional = true`",
    )
}

/// Asks cargo for the features of dependencies, which takes a while.
#[derive(Default)]
pub struct Dependencies {
    /// By the manifest that was asked about.
    known: HashMap<std::path::PathBuf, Vec<Package>>,
}

impl Dependencies {
    /// Whether cargo would still take the manifest with this entry in it.
    pub fn check(
        &mut self,
        workspace: &Workspace,
        manifest: &Manifest,
        entry: &str,
    ) -> Result<(), Box<Mistake>> {
        let member = manifest.member;
        match Entry::parse(entry) {
            Entry::Dependency(name)
                if !manifest.declares(name)
                    && member.package.features.values().flatten().any(|it| it == name) =>
            {
                let message = format!(
                    "`{entry}` would take away the feature `{name}`, which another turns on"
                );
                Err(Mistake::anywhere(message, format!("write `{name}` without `dep:`")))
            }
            Entry::Passed { dependency: name, feature, .. } => {
                let Some(wanted) =
                    member.package.dependencies.iter().find(|other| name_of(other) == name)
                else {
                    return Ok(());
                };
                let packages = self.packages(workspace, wanted).iter();
                let packages = packages.filter(|package| {
                    package.name == wanted.name
                        && (wanted.path.is_some() || wanted.req.matches(&package.version))
                });
                let known: Vec<&str> = packages
                    .clone()
                    .flat_map(|package| package.features.keys())
                    .map(String::as_str)
                    .collect();
                if packages.count() == 0 || known.contains(&feature) {
                    return Ok(());
                }
                let help = did_you_mean(
                    feature,
                    &mut known.into_iter(),
                    &format!("see `cargo info {}`", wanted.name),
                );
                Err(Mistake::anywhere(format!("`{name}` has no feature `{feature}`"), help))
            }
            _ => Ok(()),
        }
    }

    /// Some packages that the dependency is among; none if cargo cannot tell, as without a network.
    fn packages<'a>(
        &'a mut self,
        workspace: &'a Workspace,
        dependency: &Dependency,
    ) -> &'a [Package] {
        let Some(folder) = &dependency.path else { return workspace.all_packages() };
        self.known.entry(real(folder.as_std_path())).or_insert_with_key(|folder| {
            let metadata =
                MetadataCommand::new().manifest_path(folder.join("Cargo.toml")).no_deps().exec();
            metadata.map(|metadata| metadata.packages).unwrap_or_default()
        })
    }
}
