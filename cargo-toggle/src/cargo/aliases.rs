//! The file with the cargo aliases that build and run each board without this command.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use toggle_model::synced::{self, ALIASES_BANNER as BANNER};
use toggle_model::{BOARD_VARIABLE, CargoBuild, Diagnostic};
use toml_edit::{Array, DocumentMut};
use walkdir::{DirEntry, WalkDir};

use super::alias::{self, Aliases, Pair, Places};

use super::manifest::Manifest;
use super::selection::Selection;
use super::toml::{self, TomlFile};
use crate::output::{Failure, Result, Staging, report};
use crate::project::Project;
use crate::project::workspace::{Member, has_boards};
use crate::toolchain::Settings;

/// An older cargo passes over `include` if that has only strings, and otherwise does not start.
const FIRST_WITH_INCLUDE: (u64, u64) = (1, 94);

/// New contents; `None` leaves the aliases' file empty, since the user's settings may include it.
pub struct File {
    pub path: PathBuf,
    pub text: Option<String>,
    /// Whether the old contents work too.
    pub is_optional: bool,
}

/// The files that are not as they should be. Without `CARGO` fields or groups, a feature is all it takes.
pub fn changed(
    project: &Project,
    manifests: &[Manifest],
    members: &[&Member],
    boards: &[&CargoBuild],
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<File>> {
    let workspace = project.require_workspace()?;
    let is_shared = workspace
        .members
        .iter()
        .flat_map(Member::folders)
        .any(|folder| has_boards(folder) && !manifests[0].member.folders().contains(folder));
    let name = synced::aliases_file(is_shared.then(|| manifests[0].member.name()));
    let folder = workspace.root.join(".cargo");
    let path = folder.join(&name);
    let old = std::fs::read_to_string(&path).ok().map(|text| text.replace("\r\n", "\n"));
    let is_ours = old.as_ref().is_none_or(|old| old.starts_with(BANNER));
    let has_groups = !project.config.groups.is_empty();
    if !has_groups
        && !project.config.declarations.iter().any(|declaration| declaration.cargo_key().is_some())
    {
        let is_left = is_ours && old.is_some_and(|old| old != BANNER);
        return Ok(Vec::from_iter(is_left.then_some(File {
            path,
            text: None,
            is_optional: false,
        })));
    }
    if !is_ours {
        let message =
            format!("`{}` was not written by this command", report::shown(&path).display());
        return Err(Failure::wrong_use(message, "give it another name"));
    }
    let is_top =
        |member: &&Member| members.iter().all(|other| other.dependency_on(member).is_none());
    let roots: Vec<&Member> = members.iter().copied().filter(is_top).collect();
    let places = Places {
        root: &workspace.root,
        settings: settings_under(&workspace.root),
        rustc: &project.rustc,
    };
    let written = old.as_deref().and_then(synced::Aliases::parse).unwrap_or_default();
    let is_shared_out = workspace.callers(&project.folder).len() > 1;
    // The second keeps what works, also where there is something better.
    let mut texts = [(); 2].map(|()| format!("{BANNER}\n[alias]\n"));
    for board in boards {
        let names = synced::Aliases::names(&board.name);
        let selection = match Selection::new(project, &roots, board, true) {
            Ok(selection) => selection,
            Err(Failure::WrongUse(why)) => {
                let message = format!("`{}` gets no aliases: {}", board.name, why.message);
                warnings.push(Diagnostic { help: why.help, ..Diagnostic::warning(message) });
                continue;
            }
            Err(other) => return Err(other),
        };
        let mut env = board.env.clone();
        env.extend(is_shared_out.then(|| (BOARD_VARIABLE.to_owned(), board.name.clone())));
        let needs_view = !selection.unnamed.is_empty();
        // Only this command can tell which groups the user has left open.
        let aliases = if needs_view || has_groups || board.toolchain.is_some() {
            Aliases { best: alias::through_with(board), tolerated: Vec::new() }
        } else {
            places.aliases(board, &arguments(project, board, selection, &roots), &env)
        };
        let old: Pair = written.of(&board.name).map(<[_]>::to_vec);
        let is_direct = aliases.tolerated.contains(&old);
        let is_tolerated = is_direct
            || old == alias::through_with(board)
            || (needs_view && old == Pair::default());
        for (text, keeps) in texts.iter_mut().zip([is_direct, is_tolerated]) {
            for (name, words) in names.iter().zip(if keeps { &old } else { &aliases.best }) {
                text.extend(
                    (!words.is_empty()).then(|| format!("{name} = {}\n", Array::from_iter(words))),
                );
            }
        }
    }
    let [text, tolerated] = texts;
    let is_optional = old == Some(tolerated);
    let mut files = Vec::from_iter((old.as_ref() != Some(&text)).then_some(File {
        path,
        text: Some(text),
        is_optional,
    }));
    let mut versions = members.iter().filter_map(|member| member.package.rust_version.as_ref());
    let old = versions.find(|version| (version.major, version.minor) < FIRST_WITH_INCLUDE);
    let settings = include(&Settings::file_in(&folder), &name, old.is_some())?;
    if let Some(version) = old.filter(|_| settings.is_some()) {
        let message =
            format!("cargo {version}, the `rust-version` here, does not read the aliases");
        warnings.push(
            Diagnostic::warning(message)
                .help("before cargo 1.94, use `cargo toggle with BOARD -- build`"),
        );
    }
    files.extend(settings);
    Ok(files)
}

/// The user's settings with one more `include`, unless they have it. Where the list is new it is
/// optional, since cargo would not even start this command without the file.
fn include(path: &Path, name: &str, is_for_old_cargo: bool) -> Result<Option<File>> {
    let mut file = TomlFile::read(path)?;
    let changed =
        |text| Ok(Some(File { path: path.to_owned(), text: Some(text), is_optional: false }));
    let (optional, plain) =
        (format!("{{ path = \"{name}\", optional = true }}"), format!("\"{name}\""));
    if is_for_old_cargo && file.text().contains(&optional) {
        return changed(file.text().replace(&optional, &plain));
    }
    if Settings::includes(&file.document)
        .iter()
        .any(|include| include.trim_start_matches("./") == name)
    {
        return Ok(None);
    }
    let text = match file.document.get_mut("include") {
        None => {
            let old = file.text();
            let (mark, rest) = old.split_at(old.len() - old.trim_start_matches('\u{feff}').len());
            let end = if old.contains("\r\n") { "\r\n" } else { "\n" };
            let entry = if is_for_old_cargo { plain } else { optional };
            format!(
                "{mark}include = [{entry}]{end}{}{rest}",
                if rest.is_empty() { "" } else { end }
            )
        }
        Some(item) => {
            item.as_array_mut().into_iter().for_each(|list| toml::push(list, name));
            let table = toml_edit::Table::from_iter([("path", name)]);
            item.as_array_of_tables_mut().into_iter().for_each(|list| list.push(table.clone()));
            file.text()
        }
    };
    changed(text)
}

/// Cargo's settings at the workspace's root, and in each folder under it that has some.
fn settings_under(root: &Path) -> Vec<Settings> {
    let is_source = |entry: &DirEntry| {
        entry.depth() == 0
            || (entry.file_type().is_dir()
                && !entry.file_name().as_encoded_bytes().starts_with(b".")
                && !entry.path().join("CACHEDIR.TAG").exists()
                // That is a workspace of its own.
                && !entry.path().join("Cargo.lock").exists())
    };
    let folders = WalkDir::new(root)
        .max_depth(4)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_source)
        .flatten();
    let places = folders.filter(|entry| entry.depth() == 0 || entry.path().join(".cargo").is_dir());
    places.map(|entry| Settings::in_folder(entry.path())).collect()
}

/// The arguments that select the board.
fn arguments(
    project: &Project,
    board: &CargoBuild,
    mut selection: Selection,
    roots: &[&Member],
) -> Vec<String> {
    // The manifests are about to get what they lack, so the aliases must not depend on what that is.
    let own = |root: &&Member| {
        root.synced().feature_of(&board.name).unwrap_or(board.name.to_ascii_lowercase())
    };
    let is_board = |entry: &String| {
        let name = entry.rsplit('/').next().and_then(|it| project.config.characterization(it));
        name.is_some_and(|id| project.config.characterizations[id].name == board.name)
    };
    selection.features.retain(|entry| !is_board(entry));
    selection.features.splice(0..0, roots.iter().map(own).collect::<BTreeSet<_>>());
    selection.arguments()
}

/// Empties each file of aliases that cargo cannot read, as after a merge conflict, and brings back
/// one that is gone. Until then cargo answers no question about the workspace.
pub fn repair(start: &Path) -> Result<()> {
    let mut staging = Staging::default();
    for folder in start.ancestors().map(|folder| folder.join(".cargo")) {
        let Ok(settings) = TomlFile::read(&Settings::file_in(&folder)) else { continue };
        for name in Settings::includes(&settings.document) {
            let stem = name.trim_start_matches("./").strip_suffix(".toml").unwrap_or_default();
            let path = folder.join(&name);
            let is_broken = match std::fs::read_to_string(&path) {
                Ok(text) => {
                    text.contains(BANNER.trim_end()) && text.parse::<DocumentMut>().is_err()
                }
                Err(error) => error.kind() == std::io::ErrorKind::NotFound,
            };
            if is_broken && (stem == "boards" || stem.starts_with("boards-")) {
                staging.add(&path, BANNER.as_bytes())?;
                report::status("Repairing", &report::shown(&path).display().to_string());
            }
        }
    }
    staging.commit().map(drop)
}
