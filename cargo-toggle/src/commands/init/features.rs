//! `init --boards`: a `char_ids.yaml` that names the features which a project has.

use std::collections::BTreeSet;

use toggle_model::{Config, Sources, is_identifier};

use crate::cargo::turned_on;
use crate::output::{Failure, Result, Staging, report};
use crate::project::workspace::{Member, Workspace};
use crate::project::{Location, stop_at_errors};
use crate::yaml::scalar;

const HEADING: &str =
    "# Each name is a cargo feature. `cargo toggle check` looks at every valid mix of them.\n";
/// The board of a project that has none. No feature selects it.
const ONLY_BOARD: &str = "ANY_BOARD";

/// The entry that a feature selects, if one can be named so.
fn entry_for(feature: &str) -> Option<String> {
    let name = feature.to_ascii_uppercase().replace('-', "_");
    is_identifier(&name).then_some(name)
}

/// The features that some names and patterns stand for, each with its entry.
fn matching<'a>(
    patterns: impl IntoIterator<Item = &'a str>,
    all: &[&'a str],
) -> Result<Vec<(&'a str, String)>> {
    let mut found: Vec<(&str, String)> = Vec::new();
    for text in patterns {
        let pattern = glob::Pattern::new(text).ok();
        let matches =
            all.iter().filter(|name| pattern.as_ref().is_some_and(|pattern| pattern.matches(name)));
        if matches.clone().next().is_none() {
            let help = toggle_model::did_you_mean(
                text,
                &mut all.iter().copied(),
                "see `[features]` in `Cargo.toml`",
            );
            return Err(Failure::wrong_use(format!("no feature matches `{text}`"), help));
        }
        for &feature in matches {
            let help = "give it only letters, digits, `-` and `_`, and no digit at its start";
            let entry = entry_for(feature).ok_or_else(|| {
                Failure::wrong_use(format!("the YAML cannot name the feature `{feature}`"), help)
            })?;
            found.extend(
                found.iter().all(|(other, _)| *other != feature).then_some((feature, entry)),
            );
        }
    }
    Ok(found)
}

pub fn describe(
    workspace: &Workspace,
    location: &Location,
    boards: &[String],
    groups: &[String],
) -> Result<()> {
    let selected = workspace.selected.map(|index| &workspace.members[index]);
    let members: Vec<&Member> =
        selected.map_or_else(|| workspace.members.iter().collect(), |member| vec![member]);
    let folder = location
        .dir
        .clone()
        .unwrap_or_else(|| selected.map_or(&*workspace.root, Member::dir).join("yaml"));
    let path = folder.join("char_ids.yaml");
    if let Some(old) =
        [path.clone(), path.with_extension("yml")].iter().find(|old| old.symlink_metadata().is_ok())
    {
        return Err(Failure::wrong_use(
            format!("`{}` exists", report::shown(old).display()),
            "edit it, or delete it first",
        ));
    }
    let names: BTreeSet<&str> = members
        .iter()
        .flat_map(|member| member.package.features.keys())
        .map(String::as_str)
        .collect();
    let all: Vec<&str> = names.into_iter().filter(|name| *name != "default").collect();

    let boards = matching(boards.iter().map(String::as_str), &all)?;
    let mut text = HEADING.to_owned();
    text.extend(boards.iter().map(|(_, name)| format!("- {{CHAR_ID: {name}}}\n")));
    text.extend(boards.is_empty().then(|| format!("- {{CHAR_ID: {ONLY_BOARD}}}\n")));
    // With no board, what a library's user may turn off is worth checking too.
    let mut taken: Vec<&str> = boards.iter().map(|(feature, _)| *feature).collect();
    taken.extend((!boards.is_empty()).then_some("default"));
    for group in groups {
        let usage = || {
            Failure::wrong_use(
                format!("`{group}` is no group"),
                "write it as `imu=imu-*` or `log=rtt,uart`",
            )
        };
        let (name, patterns) =
            group.split_once('=').filter(|(name, _)| !name.is_empty()).ok_or_else(usage)?;
        text.push('\n');
        for (feature, entry) in matching(patterns.split(','), &all)? {
            let name = scalar::write(name, (!is_identifier(name)).then_some('"'), false);
            text += &format!("- {{OVERLAY: {entry}, GROUP: {name}}}\n");
            taken.push(feature);
        }
    }
    let roots =
        members.iter().flat_map(|&member| taken.iter().map(move |&feature| (member, feature)));
    let reached = turned_on(workspace, roots);
    let taken: BTreeSet<&str> =
        reached.into_iter().filter(|(owner, _)| owner.is_some()).map(|(_, name)| name).collect();
    let mut tested = BTreeSet::new();
    for member in &members {
        tested.extend(member.code()?.iter().flat_map(|file| file.tested_features()));
    }
    let free = all.iter().filter(|name| tested.contains(**name) && !taken.contains(**name));
    let (named, unnamed): (Vec<&str>, Vec<&str>) = free.partition(|name| entry_for(name).is_some());
    text.extend((!named.is_empty()).then_some('\n'));
    text.extend(
        named
            .iter()
            .filter_map(|name| entry_for(name))
            .map(|name| format!("- {{OVERLAY: {name}}}\n")),
    );

    let sources = Sources::from_bytes(b"", text.as_bytes());
    let (config, diagnostics) =
        Config::load(sources.map_err(|mut errors| Failure::WrongUse(Box::new(errors.remove(0))))?);
    stop_at_errors(&diagnostics)?;
    let mut staging = Staging::default();
    staging.add(&path, text.as_bytes())?;
    staging.commit()?;
    if !unnamed.is_empty() {
        report::warning(&format!(
            "the YAML cannot name {}, so they stay undecided",
            report::list(&unnamed)
        ));
    }
    let counts = [
        (config.characterizations.len(), "board"),
        (config.groups.len(), "group"),
        (named.len(), "further feature"),
    ];
    let [boards, groups, free] = counts.map(|(count, noun)| report::count(count, noun));
    report::status(
        "Created",
        &format!("{}, with {boards}, {groups} and {free}", report::shown(&path).display()),
    );
    report::status("Next", "run `cargo toggle check`");
    Ok(())
}
