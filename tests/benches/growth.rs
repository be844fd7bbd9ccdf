//! `cargo toggle check` as rows, overlays and chains of boards grow.

use std::process::Command;

use tests::{Project, Workload};

use crate::measure::{medians, peak_megabytes, release, seconds};

/// A gate under `#[toggle_each]`, on 20 boards with rows of their own.
fn rows(count: usize) -> Project {
    let board = |board: usize| {
        let rows: Vec<String> =
            (0..count).map(|row| format!("{{PIN: P{row}, MS: {}}}", (row + board) % 7)).collect();
        format!("- {{CHAR_ID: HW_{board}, BRIEF: ., KEY: [{}]}}\n", rows.join(", "))
    };
    let project = with_features(20);
    project.write(
        "yaml/defaults.yaml",
        "- {NAME: KEY, DEFAULT: [], TYPE: OPTION, DECL: RECORD_LIST, BRIEF: ., FIELDS: {PIN: SYMBOL, MS: MACRO_UINT8}}\n",
    );
    project.write("yaml/char_ids.yaml", (0..20).map(board).collect::<String>());
    project.write(
        "src/lib.rs",
        "toggle_rt::toggles!(\"yaml/\");\n#[toggle_rt::toggle]\npub fn start(p: Pins) {\n    #[toggle_each]\n    #[toggle(KEY_MS > 2)]\n    debounce(p.KEY_PIN, KEY_MS);\n}\n",
    );
    project
}

/// Each board adds one entry to the list of the one before it.
fn chain(boards: usize) -> Project {
    let project = with_features(boards);
    project.write(
        "yaml/defaults.yaml",
        "- {NAME: PINS, DEFAULT: [], TYPE: OPTION, DECL: SYMBOL_LIST, BRIEF: .}\n",
    );
    let links = (1..boards).map(|n| {
        format!("- {{CHAR_ID: HW_{n}, BRIEF: ., BASED_ON: HW_{}, PINS: [PINS, P{n}]}}\n", n - 1)
    });
    let first = "- {CHAR_ID: HW_0, BRIEF: ., PINS: [P0]}\n".to_owned();
    project.write("yaml/char_ids.yaml", first + &links.collect::<String>());
    project.write("src/lib.rs", "toggle_rt::toggles!(\"yaml/\");\n");
    project
}

fn overlays(count: usize) -> Project {
    let project = with_features(Workload::LARGE.boards);
    Workload::LARGE.write(&project);
    let overlays = (0..count).map(|n| format!("- {{OVERLAY: O_{n}, BRIEF: ., OPT_{n}: 1}}\n"));
    project.append("yaml/char_ids.yaml", &overlays.collect::<String>());
    project.write("src/lib.rs", "toggle_rt::toggles!(\"yaml/\");\n");
    project
}

fn with_features(boards: usize) -> Project {
    let features: Vec<String> = (0..boards).map(|board| format!("hw_{board}")).collect();
    Project::new("grown", &features.iter().map(String::as_str).collect::<Vec<_>>())
}

pub fn times() {
    let program = release("cargo-toggle");
    let check = |project: &Project| {
        let mut command = Command::new(&program);
        command.args(["check", "--allow", "unused"]).current_dir(project.dir());
        command
    };
    let projects = [rows(100), rows(1000), chain(1000), chain(3000)];
    let [a, b, c, d] = projects.each_ref().map(|project| move || seconds(&mut check(project)));
    let [few, many, short, long] = medians(3, [&a, &b, &c, &d]);
    println!("100 rows on 20 boards: {few:.2} s (target: 0.5 s); 1,000 rows: {many:.2} s");
    println!(
        "a chain of 1,000 boards: {short:.2} s; of 3,000, with 9 times the entries: {long:.2} s"
    );
    let project = overlays(200);
    let time = seconds(&mut check(&project));
    let (_, memory) = peak_megabytes(&check(&project));
    println!("600 boards with 200 overlays: {time:.1} s, {memory:.0} MB (target: 1,000 MB)");
}
