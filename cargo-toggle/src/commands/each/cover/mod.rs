//! `--cover`: few boards that between them compile all gated code.

mod pieces;
mod regions;

use std::collections::{BTreeMap, BTreeSet};

use toggle_model::{CharId, Diagnostic};

use crate::output::Result;
use crate::project::Project;
use crate::project::board::Board;

/// A board whose YAML is wrong stays, so that it fails.
pub fn choose(
    project: &Project,
    ids: &[CharId],
    boards: &[std::result::Result<Board, Vec<Diagnostic>>],
) -> Result<Vec<CharId>> {
    let (code, all) = (project.code()?, project.resolve_each(&project.config));
    let is_sound =
        |id: &CharId| boards[*id].is_ok() && !all[*id].1.iter().any(Diagnostic::is_error);
    let (sound, mut chosen): (Vec<CharId>, Vec<CharId>) = ids.iter().copied().partition(is_sound);
    // Each target, and each cargo feature that a board brings or that the code asks for.
    let mut by_name: BTreeMap<(bool, &str), Vec<usize>> = BTreeMap::new();
    for (index, board) in sound.iter().filter_map(|&id| boards[id].as_ref().ok()).enumerate() {
        let asked = toggle_model::feature_names(&board.name)
            .into_iter()
            .map(|it| format!("feature = \"{it}\""));
        let is_asked =
            asked.into_iter().any(|it| code.iter().any(|file| file.source.text.contains(&it)));
        let features =
            board.features.iter().map(|it| &*it.entry).chain(is_asked.then_some(&*board.name));
        for name in features
            .map(|it| (false, it))
            .chain([(true, board.target.as_deref().unwrap_or_default())])
        {
            by_name.entry(name).or_default().push(index);
        }
    }
    let members = project.workspace().into_iter().flat_map(|it| &it.members);
    let roots = Vec::from_iter(
        members.flat_map(|it| &it.package.targets).map(|it| it.src_path.as_std_path()),
    );
    let mut needs =
        pieces::find(&code, &roots, &Vec::from_iter(sound.iter().map(|&id| &all[id].0)));
    needs.extend(by_name.into_values());
    chosen.extend(few(&needs, sound.len()).into_iter().map(|index| sound[index]));
    chosen.sort_unstable();
    Ok(chosen)
}

/// Some of `count` boards, with one from each need. It takes the most useful first, and then drops
/// those that the later ones have made needless.
fn few(needs: &BTreeSet<Vec<usize>>, count: usize) -> Vec<usize> {
    let (mut open, mut chosen) =
        (Vec::from_iter(needs.iter().filter(|it| !it.is_empty())), Vec::new());
    while !open.is_empty() {
        // A need that few boards meet weighs more.
        let mut use_of = vec![0.0; count];
        open.iter().for_each(|need| {
            need.iter().for_each(|&board| use_of[board] += 1.0 / need.len() as f64)
        });
        let best =
            (0..count).rev().max_by(|&a, &b| f64::total_cmp(&use_of[a], &use_of[b])).unwrap_or(0);
        open.retain(|need| !need.contains(&best));
        chosen.push(best);
    }
    for board in chosen.clone() {
        let has_other =
            |need: &Vec<usize>| need.iter().any(|it| *it != board && chosen.contains(it));
        if needs.iter().filter(|need| need.contains(&board)).all(has_other) {
            chosen.retain(|it| *it != board);
        }
    }
    chosen
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_need_is_met_and_no_board_is_needless() {
        let mut random = fastrand::Rng::with_seed(18);
        for _ in 0..200 {
            let needs = (0..random.usize(..12))
                .map(|_| Vec::from_iter((0..9).filter(|_| random.u8(..4) == 0)));
            let needs = std::collections::BTreeSet::from_iter(needs.filter(|it| !it.is_empty()));
            let chosen = super::few(&needs, 9);
            let suffices = |but| {
                needs.iter().all(|need| need.iter().any(|it| *it != but && chosen.contains(it)))
            };
            assert!(suffices(9) && !chosen.iter().any(|&it| suffices(it)), "{needs:?}");
        }
    }
}
