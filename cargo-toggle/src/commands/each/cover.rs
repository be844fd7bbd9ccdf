//! `--cover`: few boards that between them compile all gated code.

use std::collections::{BTreeSet, HashMap};

use toggle_model::CharId;
use toggle_model::Resolved;

use super::job::Job;
use crate::expand::{self, Boards, Finding, Purpose, Trace};
use crate::output::{Result, report};
use crate::project::Project;

pub struct Cover {
    pub jobs: Vec<Job>,
    /// How many files with gates no crate was seen to name.
    stray_files: usize,
}

/// A board whose YAML is wrong stays, so that it fails.
pub fn choose(project: &Project, ids: &[CharId]) -> Result<Cover> {
    let builds = project.all_builds();
    let jobs = builds.iter().map(Job::of).collect::<Vec<_>>();
    let mut selections: Vec<Resolved> = builds.into_iter().map(|(values, _)| values).collect();
    selections
        .iter_mut()
        .zip(&jobs)
        .for_each(|(values, job)| values.is_broken = job.board.is_err());
    let is_sound = |&index: &usize| {
        !selections[index].is_broken
            && toggle_gate::template_mistakes(&selections[index]).is_empty()
    };
    let candidates = (0..jobs.len()).filter(|&index| ids.contains(&jobs[index].id));
    let (sound, mut chosen): (Vec<usize>, Vec<usize>) = candidates.partition(is_sound);
    let mut wanted = Boards::with_capacity(selections.len());
    wanted.extend(sound.iter().copied());
    let trace = expand::project(project, &selections, Purpose::Reach)?;

    let mut needs = of_code(&trace, &wanted, &selections);
    let others = of_mistakes(&trace).into_iter().chain(trace.blind.iter().cloned());
    needs.extend(others.map(|need| need.intersection(&wanted).collect::<Vec<_>>()));
    // Each target, and each cargo feature that a board brings.
    let mut by_name: HashMap<(bool, &str), Vec<CharId>> = HashMap::new();
    for (id, board) in sound.iter().filter_map(|&id| Some((id, jobs[id].board.as_ref().ok()?))) {
        let features = board.features.iter().map(|feature| (false, &*feature.entry));
        for name in features.chain([(true, board.target.as_deref().unwrap_or_default())]) {
            by_name.entry(name).or_default().push(id);
        }
    }
    needs.extend(by_name.into_values());
    // An overlay is taken only for what no board has by itself.
    let plainest = |need: Vec<usize>| {
        let overlays = |index: &usize| selections[*index].overlays.len();
        let least = need.iter().map(overlays).min();
        need.into_iter().filter(|index| Some(overlays(index)) == least).collect::<Vec<_>>()
    };
    chosen.extend(few(&needs.into_iter().map(plainest).collect(), selections.len()));
    chosen.sort_unstable();
    let misfits = ids.iter().filter(|&&id| jobs.iter().all(|job| job.id != id));
    let chosen = chosen.into_iter().map(|index| jobs[index].clone());
    Ok(Cover {
        jobs: chosen.chain(misfits.map(|&id| Job::new(project, id))).collect(),
        stray_files: trace.stray_files,
    })
}

/// For each token, and each way of getting to it, the boards that compile it.
fn of_code(trace: &Trace, wanted: &Boards, selections: &[Resolved]) -> BTreeSet<Vec<CharId>> {
    let mut pieces: HashMap<_, HashMap<Option<u64>, Boards>> = HashMap::new();
    for (tree, reach) in &trace.tokens {
        if let Some(spot) = trace
            .spot(tree.span())
            .filter(|_| !reach.is_definition && !reach.boards.is_disjoint(wanted))
        {
            let piece = pieces.entry((reach.route, spot)).or_default();
            piece.entry(reach.doubt).or_default().union_with(&reach.boards);
        }
    }
    // Unless some board has it for sure, it takes one of each kind that may.
    let needs = pieces.into_values().flat_map(|mut piece| match piece.remove(&None) {
        Some(sure) => vec![sure],
        None => piece.into_values().collect(),
    });
    // Where tests can set a condition, both its sides are compiled, but not as a product has them.
    let best = |need: Boards| {
        let (for_tests, products): (Vec<_>, Vec<_>) =
            need.intersection(wanted).partition(|&id| selections[id].testing);
        if products.is_empty() { for_tests } else { products }
    };
    needs.collect::<BTreeSet<_>>().into_iter().map(best).collect()
}

/// For each mistake that a gate may report, the boards that have it.
fn of_mistakes(trace: &Trace) -> Vec<Boards> {
    let mut mistakes: HashMap<_, Boards> = HashMap::new();
    for found in trace.found.iter().filter(|found| !found.reach.is_definition) {
        if !matches!(&found.finding, Finding::Remark(remark) if !remark.is_error()) {
            let key = (&found.spot, &found.finding, found.reach.doubt);
            mistakes.entry(key).or_default().union_with(&found.reach.boards);
        }
    }
    mistakes.into_values().collect()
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
