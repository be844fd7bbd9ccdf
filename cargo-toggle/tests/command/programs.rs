//! Programs whose meaning gates and `retire` must keep.

use std::fs;
use std::path::Path;

use serde_json::Value;
use tests::programs::generate;
use tests::{Finished, Project, Run, root};

use crate::toggle;

const PRELUDE: &str = "#[allow(unused_imports)]
use toggle_rt::{is_active, toggle, toggle_attr, toggle_if, when_active};
toggle_rt::toggles!(\"yaml/\");
";

fn project(name: &str, folder: &Path, edition: &str, source: &str) -> Project {
    let project = Project::new(&format!("{name}_{edition}"), &["hw_v1", "hw_v2", "char_id_test"]);
    project.replace("Cargo.toml", "2024", edition).copy(folder.join("yaml"), "yaml");
    project.write("src/main.rs", source);
    project
}

fn run(project: &Project, board: &str) -> Finished {
    project.cargo(&format!("run --quiet --features {board}")).run()
}

fn check_refuses(project: &Project, board: &str) -> bool {
    let report: Value =
        serde_json::from_str(&toggle(project, "check --format json").run().stdout).unwrap();
    report["findings"].as_array().unwrap().iter().any(|finding| {
        let boards = finding["characterizations"].as_array().unwrap();
        finding["severity"] == "error"
            && (boards.is_empty() || boards.contains(&board.to_uppercase().into()))
    })
}

/// Does what the program's first line asks for. `codes` are the exit codes of a plain `retire`.
fn check(project: &Project, first_line: &str, codes: &[i32]) {
    let (boards, expected) = first_line.trim_start_matches("// ").split_once(": ").unwrap();
    let (verb, rest) = expected.split_once(' ').unwrap();
    for board in boards.split(", ") {
        let ran = run(project, board);
        // Other mistakes are rustc's to find.
        if ran.code == Some(0) || ran.stderr.contains("help: ") && rest.contains(": ") {
            assert_eq!(check_refuses(project, board), ran.code != Some(0), "{}", ran.stderr);
        }
        match verb {
            "prints" => {
                let printed = ran.exits(0).never_says("warning").stdout;
                assert_eq!(printed.trim_end_matches('\n'), rest.trim_matches('"'));
            }
            "warns:" => drop(ran.exits(0).says(rest)),
            "is" => drop(ran.exits(101).says(rest.split_once(": ").map_or("gate", |it| it.1))),
            _ => {
                let (assignment, codes) =
                    rest.strip_suffix(" is listed").map_or((rest, codes), |it| (it, &[1]));
                let retired = toggle(project, &format!("retire {assignment} --write")).run();
                println!("{}{}", retired.stdout, retired.stderr);
                assert!(codes.contains(&retired.code.unwrap()));
                assert_eq!(run(project, board).exits(0).stdout, ran.exits(0).stdout);
            }
        }
    }
}

fn check_all(name: &str, folder: &Path, editions: &[&str], prelude: &str, codes: &[i32]) {
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()).collect();
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "rs"));
    assert!(paths.len() > 10);
    let failed = paths.iter().flat_map(|path| editions.iter().map(move |edition| (path, edition)));
    let failed: Vec<_> = failed
        .filter(|(path, edition)| {
            let source = fs::read_to_string(path).unwrap();
            let project = project(name, folder, edition, &format!("{prelude}{source}"));
            println!("== {} in {edition}", path.display());
            std::panic::catch_unwind(|| check(&project, source.lines().next().unwrap(), codes))
                .is_err()
        })
        .collect();
    assert!(failed.is_empty(), "{failed:#?}");
}

#[test]
fn each_program_does_what_its_first_line_says() {
    check_all("program", &root().join("tests/fixtures/programs"), &["2021", "2024"], PRELUDE, &[0]);
}

#[test]
fn each_program_with_symbols_does_what_its_first_line_says() {
    check_all(
        "filled",
        &root().join("tests/fixtures/programs/symbols"),
        &["2021", "2024"],
        PRELUDE,
        &[0],
    );
}

#[test]
#[ignore = "needs the folder that TOGGLE_PROGRAMS names"]
fn further_programs_do_what_their_first_lines_say() {
    let folder = std::env::var_os("TOGGLE_PROGRAMS").unwrap();
    check_all("further", Path::new(&folder), &["2024"], "", &[0, 1]);
}

fn compare_with_twin(name: &str, seed: u64, edition: &str) {
    let (twins, folder) = (generate(seed, 30), root().join("tests/fixtures/programs"));
    let project = project(name, &folder, edition, &format!("#![allow(warnings)]\n{}", twins.plain));
    let expected = run(&project, "hw_v1").exits(0).stdout;
    let lints = "#![deny(warnings)]
        #![allow(dead_code, unused_assignments, unused_imports, unused_macros, unused_mut)]
        #![allow(unused_variables)]\n";
    project.write("src/main.rs", [lints, PRELUDE, &twins.gated].concat());
    let compare = |when: &str| {
        for board in ["hw_v1", "char_id_test"] {
            let printed = run(&project, board).exits(0).stdout;
            if printed != expected {
                let kept = root().join("target/differing");
                fs::create_dir_all(&kept).unwrap();
                fs::copy(project.path("src/main.rs"), kept.join("gated.rs")).unwrap();
                fs::write(kept.join("plain.rs"), &twins.plain).unwrap();
                panic!("seed {seed}, {edition}, {board}, {when}: see {}", kept.display());
            }
        }
    };
    compare("as written");
    assert!(!check_refuses(&project, "hw_v1"));

    let gates = || project.read("src/main.rs").matches("OFF").count();
    let before = gates();
    project.replace("src/main.rs", "deny(warnings)", "allow(warnings)");
    let mut assignments = ["ON=1", "OFF=0", "REV=1", "AWAKE=1", "ASLEEP=0"];
    fastrand::Rng::with_seed(seed).shuffle(&mut assignments);
    for (index, assignment) in assignments.into_iter().enumerate() {
        // Uses in the definitions of macros are left.
        let retired = toggle(&project, &format!("retire {assignment} --write")).run();
        assert!(matches!(retired.code, Some(0 | 1)), "{}", retired.stderr);
        if index % 2 == 0 {
            compare(&format!("after {assignment}"));
        }
    }
    assert!(gates() * 2 < before, "{} of {before} are left", gates());
}

#[test]
fn a_generated_program_prints_what_its_twin_does() {
    compare_with_twin("generated", 0, "2024");
}

#[test]
#[ignore = "slow"]
fn more_generated_programs_print_what_their_twins_do() {
    let seeds = std::env::var("TOGGLE_SEEDS").unwrap_or("1 2 6 13".to_owned());
    for seed in seeds.split_whitespace().map(|seed| seed.parse().unwrap()) {
        compare_with_twin("more_generated", seed, ["2024", "2021"][seed as usize % 2]);
    }
}
