//! `--cover`: few mixes that between them compile all gated code, and all under `#[cfg]`.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::rc::Rc;

use toggle_model::{CharId, EntryId, Resolution};

use super::job::Job;
use crate::expand::{self, Finding, Purpose, Reach, Trace};
use crate::mixes::{Choice, Mixes, Space};
use crate::output::{Result, report};
use crate::project::Project;

pub struct Cover {
    pub jobs: Vec<Job>,
    /// How many files with gates no crate was seen to name.
    stray_files: usize,
}

/// A board whose YAML is wrong stays, so that it fails.
pub fn choose(project: &Project, ids: &[CharId]) -> Result<Cover> {
    let space = &*project.space_to_check();
    let checked = expand::project(project, space, Purpose::Check)?;
    let trace = expand::project(project, space, Purpose::Reach)?;
    let is_wanted = |board: usize| ids.contains(&space.board(board).id);
    let is_sound = |(build, job): &(Resolution, Job)| {
        job.board.is_ok() && toggle_gate::template_mistakes(&build.0).is_empty()
    };
    let build = |choice: &Choice| {
        let build = space.build(choice);
        let job = Job::of(&build);
        (build, job)
    };
    let mut choices = space.samples();
    choices.retain(|choice| is_wanted(choice.board));
    let mut builds: Vec<(Resolution, Job)> = choices.iter().map(build).collect();
    let valid = space.valid();
    // The usual mixes come first.
    let boards = (0..space.boards().len()).filter(|&board| is_wanted(board)).zip(&builds);
    let sound: HashSet<usize> =
        boards.filter(|(_, build)| is_sound(build)).map(|(board, _)| board).collect();
    let wanted = valid.on(&space.boards_where(|board| sound.contains(&board)));

    let mut needs = of_code(&trace, &wanted, space);
    let missing =
        checked.found.iter().filter(|found| matches!(found.finding, Finding::Missing(..)));
    let picks = space.overlays().iter().filter(|&&id| space.config.entry(id).group.is_some());
    let others = (of_mistakes(&trace).into_iter().chain(trace.blind.iter().cloned()))
        .chain(missing.map(|found| found.reach.mixes.clone()))
        .chain(picks.map(|&pick| space.with(&[(pick, true)])));
    needs.extend(others.map(|need| need.and(&wanted)));
    let mut seen = HashSet::new();
    needs.retain(|need| !need.is_empty() && seen.insert(need.clone()));

    let known: HashSet<Choice> = choices.iter().cloned().collect();
    let packed: BTreeSet<Choice> =
        packed(&needs, space).into_iter().filter(|choice| !known.contains(choice)).collect();
    builds.extend(packed.iter().map(build));
    choices.extend(packed);
    let counts = |&index: &usize| {
        space.has(&valid, &choices[index]) || !valid.has_board(choices[index].board)
    };
    let (sound, mut chosen): (Vec<usize>, Vec<usize>) = (0..builds.len())
        .filter(|index| counts(index) || !is_sound(&builds[*index]))
        .partition(|&index| is_sound(&builds[index]) && valid.has_board(choices[index].board));
    let meeting = |need: &Mixes| {
        sound.iter().copied().filter(|&index| space.has(need, &choices[index])).collect()
    };
    let mut needs: Vec<Vec<usize>> = needs.iter().map(meeting).collect();
    // Each target, each toolchain, and each cargo feature that a mix brings.
    let mut by_name: HashMap<(u8, &str), Vec<usize>> = HashMap::new();
    for (index, board) in
        sound.iter().filter_map(|&index| Some((index, builds[index].1.board.as_ref().ok()?)))
    {
        let features = board.features.iter().map(|feature| (0, &*feature.entry));
        let tools = [(1, &board.target), (2, &board.toolchain)];
        for name in
            features.chain(tools.map(|(kind, name)| (kind, name.as_deref().unwrap_or_default())))
        {
            by_name.entry(name).or_default().push(index);
        }
    }
    needs.extend(by_name.into_values());
    let plainest = |need: Vec<usize>| {
        let weight = |index: &usize| {
            space.free_in(&choices[*index]).filter(|&id| is_weighty(space, id)).count()
        };
        let least = need.iter().map(weight).min();
        need.into_iter().filter(|index| Some(weight(index)) == least).collect::<Vec<_>>()
    };
    chosen.extend(few(&needs.into_iter().map(plainest).collect(), builds.len()));
    chosen.sort_unstable();
    let misfits = ids.iter().filter(|&&id| builds.iter().all(|(_, job)| job.id != id));
    let chosen = chosen.into_iter().map(|index| builds[index].1.clone());
    Ok(Cover {
        jobs: chosen.chain(misfits.map(|&id| Job::new(project, id))).collect(),
        stray_files: trace.stray_files,
    })
}

/// Whether an overlay outside groups changes the board, and so is taken only for what needs it. Any
/// other is just a cargo feature.
fn is_weighty(space: &Space, overlay: EntryId) -> bool {
    let entry = space.config.entry(overlay);
    entry.group.is_none() && !(entry.settings.is_empty() && entry.bases.is_empty())
}

/// Mixes that each meet many needs at once.
fn packed(needs: &[Mixes], space: &Space) -> Vec<Choice> {
    let mut narrowed: Vec<Mixes> = Vec::new();
    for need in needs.iter().filter(|_| !space.overlays().is_empty()) {
        let Some(plainest) = space.any_of(need) else { continue };
        let needless = space
            .overlays()
            .iter()
            .filter(|&&id| is_weighty(space, id) && !plainest.overlays.contains(&id));
        narrowed.push(need.and(&space.with(&needless.map(|&id| (id, false)).collect::<Vec<_>>())));
    }
    // What few mixes meet goes first.
    narrowed.sort_by_cached_key(|need| need.count().to_bits());
    let mut bins: Vec<Mixes> = Vec::new();
    for need in narrowed {
        match bins.iter_mut().map(|bin| (bin.and(&need), bin)).find(|(both, _)| !both.is_empty()) {
            Some((both, bin)) => *bin = both,
            None => bins.push(need),
        }
    }
    bins.iter().filter_map(|bin| space.any_of(bin)).collect()
}

/// For each token, and each way of getting to it, the mixes that compile it.
fn of_code(trace: &Trace, wanted: &Mixes, space: &Space) -> Vec<Mixes> {
    let (mut pieces, mut indices) = (Vec::<Vec<&Rc<Reach>>>::new(), HashMap::new());
    for (tree, reach) in trace.tokens.iter().filter(|(_, reach)| !reach.is_definition) {
        if let Some(spot) = trace.spot(tree.span()) {
            let index = *indices.entry((reach.route, spot)).or_insert(pieces.len());
            pieces.resize(pieces.len().max(index + 1), Vec::new());
            pieces[index].push(reach);
        }
    }
    let mut seen = HashSet::new();
    pieces.retain(|piece| {
        seen.insert(piece.iter().map(|reach| Rc::as_ptr(reach)).collect::<Vec<_>>())
    });
    // Unless some mix has it for sure, it takes one of each kind that may.
    let needs = pieces.into_iter().flat_map(|piece| {
        let mut kinds: BTreeMap<Option<u64>, Mixes> = BTreeMap::new();
        for reach in piece {
            let kind = kinds.entry(reach.doubt).or_default();
            *kind = kind.or(&reach.mixes.and(wanted));
        }
        match kinds.remove(&None).filter(|sure| !sure.is_empty()) {
            Some(sure) => vec![sure],
            None => kinds.into_values().collect(),
        }
    });
    // Where tests can set a condition, both its sides are compiled, but not as a product has them.
    let for_tests = space.testing();
    needs
        .map(|need| {
            Some(need.minus(&for_tests)).filter(|products| !products.is_empty()).unwrap_or(need)
        })
        .collect()
}

/// For each mistake that a gate may report, the mixes that have it.
fn of_mistakes(trace: &Trace) -> Vec<Mixes> {
    let (mut mistakes, mut indices) = (Vec::<Mixes>::new(), HashMap::new());
    for found in trace.found.iter().filter(|found| !found.reach.is_definition) {
        let is_harmless = match &found.finding {
            Finding::Remark(remark) => !remark.is_error(),
            other => matches!(other, Finding::HiddenModule | Finding::Refusal),
        };
        if !is_harmless {
            let index = *indices
                .entry((&found.spot, &found.finding, found.reach.doubt))
                .or_insert(mistakes.len());
            mistakes.resize(mistakes.len().max(index + 1), Mixes::default());
            mistakes[index] = mistakes[index].or(&found.reach.mixes);
        }
    }
    mistakes
}

impl Cover {
    /// Says what was built of `wanted` boards, and last what that has not shown.
    pub fn report(&self, wanted: usize, left_out: usize, failed: usize) {
        let with = format!(
            "with {} of {}, which saved {}",
            wanted - left_out,
            report::count(wanted, "board"),
            report::count(wanted.saturating_sub(self.jobs.len()), "build")
        );
        match failed {
            0 => report::status(
                "Covered",
                &format!("the gated code that this command compiles, {with}"),
            ),
            _ => report::status("Tried", &format!("the gated code {with}")),
        }
        let mut unseen = Vec::new();
        if failed > 0 {
            unseen.push(format!(
                "what comes after the errors of {}",
                report::count(failed, "failed board")
            ));
        }
        if left_out > 0 {
            unseen.push(format!(
                "on {}, values and symbols may still differ, and code may need what is off there",
                report::count(left_out, "other board")
            ));
        }
        if left_out > 0 && self.stray_files > 0 {
            let files = report::count(self.stray_files, "file");
            unseen.push(format!(
                "which boards compile {files} with gates that no `mod` was seen to name"
            ));
        }
        report::status(
            "Unseen",
            &if unseen.is_empty() { "no board".to_owned() } else { unseen.join("; ") },
        );
    }
}

/// Some of `count` boards, with one from each need. It takes the most useful first, and then drops
/// those that the later ones have made needless.
fn few(needs: &BTreeSet<Vec<usize>>, count: usize) -> Vec<usize> {
    let (mut open, mut chosen) =
        (needs.iter().filter(|need| !need.is_empty()).collect::<Vec<_>>(), Vec::new());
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
                .map(|_| (0..9).filter(|_| random.u8(..4) == 0).collect::<Vec<_>>());
            let needs =
                needs.filter(|need| !need.is_empty()).collect::<std::collections::BTreeSet<_>>();
            let chosen = super::few(&needs, 9);
            let suffices = |but| {
                needs.iter().all(|need| need.iter().any(|it| *it != but && chosen.contains(it)))
            };
            assert!(suffices(9) && !chosen.iter().any(|&it| suffices(it)), "{needs:?}");
        }
    }
}
