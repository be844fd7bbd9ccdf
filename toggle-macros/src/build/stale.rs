//! Whether the files that `sync` writes follow the YAML. Each check gives what is out of date.

use std::fs;
use std::path::Path;

use toggle_model::synced::{aliases_file, Aliases, Manifest};
use toggle_model::CargoBuild;

use super::expected::Expected;

/// The board's feature in one manifest.
pub(super) fn feature(manifest: &Manifest, expected: &Expected) -> Option<String> {
    let board = &expected.board;
    let name = manifest.feature_of(board).unwrap_or_else(|| board.to_ascii_lowercase());
    let lacks = |entry: &&String| {
        !manifest.entries(&name).contains(entry) && manifest.must_turn_on(board, entry)
    };
    let missing = expected.features.iter().find(lacks);
    let left = manifest.synced(&name).find(|entry| !expected.features.contains(entry));
    let (fault, entry) =
        missing.map(|entry| ("lacks", entry)).or(left.map(|entry| ("still has", entry)))?;
    Some(format!(
        "the feature `{name}` of `{}` is older than the YAML: it {fault} `{entry}`",
        manifest.name()
    ))
}

/// An entry that no package of the workspace has for the board.
pub(super) fn workspace(own: &Manifest, expected: &Expected, root: &Path) -> Option<String> {
    let mut missing = expected.features.clone();
    let mut strike = |manifest: &Manifest| {
        if let Some(name) = manifest.feature_of(&expected.board) {
            missing.retain(|entry| !manifest.entries(&name).contains(entry));
        }
        missing.is_empty()
    };
    // A member may be outside the workspace's folder.
    let manifest = Manifest::read(root).unwrap_or_default();
    let folders =
        manifest.members().iter().map(|glob| root.join(glob.split('*').next().unwrap_or_default()));
    if strike(own) || folders.chain([root.to_owned()]).any(|folder| any_under(&folder, &mut strike))
    {
        return None;
    }
    Some(format!(
        "the features are older than the YAML: none turns on `{}` for `{}`",
        missing[0], expected.board
    ))
}

/// Whether `is_it` takes a manifest in the folder or under it.
fn any_under(folder: &Path, is_it: &mut dyn FnMut(&Manifest) -> bool) -> bool {
    let is_source = |entry: &fs::DirEntry| {
        entry.file_type().is_ok_and(|kind| kind.is_dir())
            && !entry.file_name().as_encoded_bytes().starts_with(b".")
            && !entry.path().join("CACHEDIR.TAG").exists()
    };
    let mut below = fs::read_dir(folder).into_iter().flatten().flatten().filter(is_source);
    Manifest::read(folder).is_some_and(|manifest| is_it(&manifest))
        || below.any(|entry| any_under(&entry.path(), is_it))
}

/// The aliases of the board, whose YAML is that of `package`.
pub(super) fn aliases(root: &Path, package: &str, board: &CargoBuild) -> Option<String> {
    let (text, file) = [Some(package), None].into_iter().find_map(|package| {
        let file = format!(".cargo/{}", aliases_file(package));
        Some((fs::read_to_string(root.join(&file)).ok()?, file))
    })?;
    let what = Aliases::parse(&text)?.difference(board)?;
    Some(format!(
        "the aliases of `{}` in `{file}` are older than the YAML, in their {what}",
        board.name
    ))
}
