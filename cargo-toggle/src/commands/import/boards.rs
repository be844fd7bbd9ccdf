//! Names each board after its file.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use toggle_model::identifiers;

use super::option::Column;
use super::reserved::{BUILT_IN, TAKEN};
use super::source::Source;

/// The file's own name without what says its kind, then its folders from the nearest on.
fn parts(path: &Path) -> Vec<String> {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let stem = name.rsplit_once('.').map_or(&*name, |it| it.0);
    let stem =
        stem.strip_suffix("defconfig").map_or(stem, |it| it.trim_end_matches(['_', '-', '.']));
    let folder = crate::project::workspace::real(path.parent().unwrap_or(&path));
    let folders = folder.iter().rev().map(|it| it.to_string_lossy().into_owned());
    Some(stem.to_owned()).filter(|it| !it.is_empty()).into_iter().chain(folders).collect()
}

pub fn names(
    sources: &[Source],
    columns: &BTreeMap<&str, Column>,
    notes: &mut Vec<String>,
) -> Vec<String> {
    let all = Vec::from_iter(sources.iter().map(|it| parts(&it.path)));
    // In C a board's name is a macro, which would change any definition that has that word. The
    // export allows for a symbol that is its own board's name.
    let mut users: HashMap<&str, HashSet<Option<usize>>> = HashMap::new();
    for column in columns.values() {
        for (board, it) in
            column.definitions.iter().enumerate().filter_map(|(board, it)| Some((board, (*it)?)))
        {
            for word in identifiers(&it.body).into_iter().map(|span| &it.body[span]) {
                users
                    .entry(word)
                    .or_default()
                    .insert((word == it.body && column.has_only_words()).then_some(board));
            }
        }
    }
    let mut given = HashSet::new();
    let name = |(board, own): (usize, &Vec<String>)| {
        // The first part in which it differs from every file of its name.
        let namesakes =
            Vec::from_iter(all.iter().enumerate().filter(|it| it.0 != board && it.1[0] == own[0]));
        let is_telling = |at: &usize| namesakes.iter().all(|it| it.1.get(*at) != own.get(*at));
        let is_varying = |at: &usize| namesakes.iter().any(|it| it.1.get(*at) != own.get(*at));
        let written =
            &own[(0..own.len()).find(is_telling).or((0..own.len()).find(is_varying)).unwrap_or(0)];
        let mut stem =
            written.replace(|c: char| !c.is_ascii_alphanumeric(), "_").to_ascii_uppercase();
        let is_free = |name: &str| {
            !columns.contains_key(name)
                && ![&BUILT_IN[..], &TAKEN, &["DEFAULT", "NULL"]].concat().contains(&name)
                && users.get(name).is_none_or(|it| it.iter().all(|user| *user == Some(board)))
        };
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) || !is_free(&stem) {
            stem = format!("BOARD_{stem}");
        }
        let mut candidates =
            (1..).map(|n| if n == 1 { stem.clone() } else { format!("{stem}_{n}") });
        let name =
            candidates.find(|it| is_free(it) && given.insert(it.clone())).unwrap_or_default();
        if !name.eq_ignore_ascii_case(written) {
            notes.push(format!(
                "the board `{written}` of {} is renamed `{name}`",
                sources[board].path.display()
            ));
        }
        name
    };
    all.iter().enumerate().map(name).collect()
}
