//! `check` and `--cover` against cargo, on generated projects.

use std::collections::BTreeSet;
use std::ops::Range;

use serde_json::Value;
use tests::planted::{self, BOARDS, Plant};
use tests::{Project, Run, root};

use crate::toggle;

fn project(name: &str, seed: u64, plant: Plant) -> Project {
    let project = Project::new(name, &BOARDS);
    planted::write(&project, seed, plant);
    project
}

/// rustc's errors, each as `file:line` and its message.
fn errors(project: &Project, board: &str) -> BTreeSet<(String, String)> {
    let built =
        project.cargo(&format!("check --quiet --message-format short --features {board}")).run();
    let errors = built
        .stderr
        .lines()
        .filter_map(|line| {
            let (place, message) = line.split_once(": error")?;
            Some((
                place.rsplit_once(':')?.0.replace(&format!("{}/", project.dir().display()), ""),
                message.to_owned(),
            ))
        })
        .collect::<BTreeSet<_>>();
    assert_eq!(errors.is_empty(), built.code == Some(0), "{}", built.stderr);
    errors
}

#[track_caller]
fn fail(project: &Project, message: String) {
    let kept = root().join("target/differing");
    let _ = std::fs::remove_dir_all(&kept);
    std::process::Command::new("cp").arg("-r").arg(project.dir()).arg(&kept).succeeds();
    panic!("{message}: see {}", kept.display());
}

fn check_names_the_refused_boards(name: &str, seeds: Range<u64>) {
    let (mut refused, mut built) = (0, 0);
    for seed in seeds {
        let project = project(name, seed, Plant::Mistakes);
        let report: Value =
            serde_json::from_str(&toggle(&project, "check --format json").run().stdout).unwrap();
        for board in BOARDS {
            let is_on_board = |finding: &&Value| {
                let boards = finding["characterizations"].as_array().unwrap();
                finding["severity"] == "error"
                    && (boards.is_empty() || boards.contains(&board.to_uppercase().into()))
            };
            let found = report["findings"].as_array().unwrap().iter().filter(is_on_board);
            let found = found
                .map(|it| format!("{}:{}", it["file"].as_str().unwrap(), it["line"]))
                .collect::<BTreeSet<_>>();
            let errors = errors(&project, board);
            // A build skips the rest of a function in which a name has no value.
            if errors.is_empty() != found.is_empty()
                || errors.iter().any(|(place, _)| !found.contains(place))
            {
                fail(
                    &project,
                    format!("seed {seed}, {board}: cargo has {errors:?}, check {found:?}"),
                );
            }
            *if errors.is_empty() { &mut built } else { &mut refused } += 1;
        }
    }
    println!("{refused} boards are refused, and {built} build");
    assert!(refused * 8 > built && built * 8 > refused);
}

fn cover_reaches_every_error(name: &str, seeds: Range<u64>) {
    let (mut planted, mut saved) = (0, 0);
    for seed in seeds {
        let project = project(name, seed, Plant::Errors);
        let ran = toggle(&project, "each --cover --format json -- version").succeeds();
        let report: Value = serde_json::from_str(&ran.stdout).unwrap();
        let is_left_out = |board: &&str| {
            report["covered"].as_array().unwrap().contains(&board.to_uppercase().into())
        };
        let (left_out, chosen): (Vec<_>, Vec<_>) = BOARDS.into_iter().partition(is_left_out);
        let reached =
            chosen.iter().flat_map(|board| errors(&project, board)).collect::<BTreeSet<_>>();
        if reached.iter().any(|(_, message)| !message.contains("planted")) {
            fail(&project, format!("seed {seed}: {reached:?}"));
        }
        for board in &left_out {
            if !errors(&project, board).is_subset(&reached) {
                fail(&project, format!("seed {seed}: {board} has an error that {chosen:?} lack"));
            }
        }
        (planted, saved) = (planted + reached.len(), saved + left_out.len());
    }
    println!("{planted} errors are reached, and {saved} builds saved");
    assert!(planted > 0 && saved > 0);
}

#[test]
fn check_names_exactly_the_boards_that_cargo_refuses() {
    check_names_the_refused_boards("refused", 0..6);
}

#[test]
fn cover_reaches_what_any_board_reaches() {
    cover_reaches_every_error("reached", 0..6);
}

fn more_seeds() -> Range<u64> {
    6..std::env::var("TOGGLE_PROJECTS").map_or(20, |count| count.parse().unwrap())
}

#[test]
#[ignore = "slow"]
fn check_agrees_with_cargo_on_more_projects() {
    check_names_the_refused_boards("more_refused", more_seeds());
}

#[test]
#[ignore = "slow"]
fn cover_agrees_with_cargo_on_more_projects() {
    cover_reaches_every_error("more_reached", more_seeds());
}
