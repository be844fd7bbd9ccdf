//! Names each board after its file.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use toggle_model::{Decl, identifiers};

use super::option::Imported;
use super::reserved::{BUILT_IN, TAKEN};
use super::source::Source;

/// The file's own name without what says its kind, then its folders from the nearest on.
fn parts(path: &Path) -> Vec<String> {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let named = name.strip_prefix("sdkconfig.defaults.").or(name.strip_prefix("sdkconfig."));
    let named = named.filter(|board| *board != "defaults");
    let stem = named.unwrap_or(name.rsplit_once('.').map_or(&*name, |(stem, _)| stem));
    let stem =
        stem.strip_suffix("defconfig").map_or(stem, |it| it.trim_end_matches(['_', '-', '.']));
    let folder = crate::project::workspace::real(path.parent().unwrap_or(&path));
    let folders = folder.iter().rev().map(|it| it.to_string_lossy().into_owned());
    Some(stem.to_owned()).filter(|it| !it.is_empty()).into_iter().chain(folders).collect()
}

/// For each file, the first part in which it differs from every other of its name.
fn after_one_part(all: &[Vec<String>]) -> Vec<String> {
    let name = |(board, own): (usize, &Vec<String>)| {
        let others =
            all.iter().enumerate().filter(|(other, it)| *other != board && it[0] == own[0]);
        let namesakes = others.map(|(_, parts)| parts).collect::<Vec<_>>();
        let is_telling =
            |at: &usize| namesakes.iter().all(|namesake| namesake.get(*at) != own.get(*at));
        let is_varying =
            |at: &usize| namesakes.iter().any(|namesake| namesake.get(*at) != own.get(*at));
        let at = (0..own.len()).find(is_telling).or((0..own.len()).find(is_varying));
        own[at.unwrap_or(0)].clone()
    };
    all.iter().enumerate().map(name).collect()
}

/// For each file, the folders that tell it from the others of its name, as in `heron_shell`.
fn after_folders(sources: &[Source], all: &[Vec<String>]) -> Vec<String> {
    let mut groups: HashMap<_, Vec<usize>> = HashMap::new();
    for (board, source) in sources.iter().enumerate() {
        groups.entry(source.path.file_name()).or_default().push(board);
    }
    let mut names = all.iter().map(|parts| parts[0].clone()).collect::<Vec<_>>();
    for group in groups.values().filter(|group| group.len() > 1) {
        let is_shared = |part: &&String| group.iter().all(|&board| all[board].contains(part));
        let telling =
            |&board: &usize| all[board].iter().filter(|it| !is_shared(it)).collect::<Vec<_>>();
        let telling = group.iter().map(telling).collect::<Vec<_>>();
        let needed = |own: &Vec<&String>| {
            let others = telling.iter().filter(|other| *other != own);
            let alike =
                others.map(|other| own.iter().zip(other).take_while(|(a, b)| a == b).count());
            alike.max().unwrap_or(0) + 1
        };
        let needed = telling.iter().map(needed).collect::<Vec<_>>();
        // `heron_net` beside `heron_shell`, though no other board has a `net`.
        let repeats = needed.iter().filter(|&&count| count > 1).count();
        let least = if 4 * repeats >= group.len() { 2 } else { 1 };
        for ((&board, own), count) in group.iter().zip(&telling).zip(needed) {
            let parts = own.iter().take(count.max(least)).rev().map(|part| part.as_str());
            names[board] = if own.is_empty() {
                all[board][0].clone()
            } else {
                parts.collect::<Vec<_>>().join("_")
            };
        }
    }
    // Several files in each folder.
    let is_repeated = |name: &String| names.iter().filter(|other| *other == name).count() > 1;
    let name = |(name, parts): (&String, &Vec<String>)| {
        if is_repeated(name) && *name != parts[0] {
            format!("{name}_{}", parts[0])
        } else {
            name.clone()
        }
    };
    names.iter().zip(all).map(name).collect()
}

pub fn names(
    sources: &[Source],
    options: &[Imported],
    is_flat: bool,
    notes: &mut Vec<String>,
) -> Vec<String> {
    let all = sources.iter().map(|source| parts(&source.path)).collect::<Vec<_>>();
    let written = if is_flat { after_one_part(&all) } else { after_folders(sources, &all) };
    // In C a board's name is a macro, which would change any definition that has that word. The
    // export allows for a symbol that is its own board's name.
    let mut users: HashMap<&str, HashSet<Option<usize>>> = HashMap::new();
    for option in options {
        for (board, cell) in option.cells.iter().enumerate() {
            let Some(body) = cell.as_ref().map(|cell| &cell.definition.body) else { continue };
            for word in identifiers(body).into_iter().map(|span| &body[span]) {
                let is_allowed = word == body && option.decl == Decl::Symbol;
                users.entry(word).or_default().insert(is_allowed.then_some(board));
            }
        }
    }
    let taken = options.iter().flat_map(|option| [option.original, &option.name]);
    let taken: HashSet<&str> =
        taken.chain(BUILT_IN).chain(TAKEN).chain(["DEFAULT", "NULL"]).collect();
    let (mut given, mut renamed) = (HashSet::new(), Vec::new());
    let name = |(board, written): (usize, &String)| {
        let mut stem =
            written.replace(|c: char| !c.is_ascii_alphanumeric(), "_").to_ascii_uppercase();
        let is_free = |name: &str| {
            !taken.contains(name)
                && users.get(name).is_none_or(|users| users.iter().all(|user| *user == Some(board)))
        };
        if !stem.starts_with(|c: char| c.is_ascii_alphabetic()) || !is_free(&stem) {
            stem = format!("BOARD_{stem}");
        }
        let mut candidates =
            (1..).map(|n| if n == 1 { stem.clone() } else { format!("{stem}_{n}") });
        let name = candidates
            .find(|candidate| is_free(candidate) && given.insert(candidate.clone()))
            .unwrap_or_default();
        if !name.eq_ignore_ascii_case(&written.replace('-', "_")) {
            let path = sources[board].path.display();
            renamed.push(format!("the board `{written}` of {path} is renamed `{name}`"));
        }
        name
    };
    let names = written.iter().enumerate().map(name).collect();
    let more = renamed.split_off(renamed.len().min(8)).len();
    notes.extend(renamed);
    notes.extend((more > 0).then(|| format!("so are {more} more; each `BRIEF` names its file")));
    names
}
