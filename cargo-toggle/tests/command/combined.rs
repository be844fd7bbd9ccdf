//! Generated projects with records, rows, overlays, `ENV`, merge keys, aliases and a dependency's
//! option. Each edit is held against a fresh load, and that against what cargo builds.

use std::collections::BTreeMap;
use std::ops::Range;

use fastrand::Rng;
use serde_json::Value;
use tests::{Project, Run};

use crate::toggle;

const BOARDS: [&str; 4] = ["A", "B", "C", "D"];
const DEFAULTS: &str = "- {NAME: N, DEFAULT: 1, TYPE: OPTION, BRIEF: ., DECL: UINT8}
- {NAME: FLAG, DEFAULT: false, TYPE: OPTION, BRIEF: ., DECL: BOOL}
- {NAME: TAGS, DEFAULT: [], TYPE: OPTION, BRIEF: ., DECL: SYMBOL_LIST, ENV: MORE_TAGS}
- {NAME: U, DEFAULT: NONE, TYPE: OPTION, BRIEF: ., DECL: RECORD, FIELDS: {TX: {DECL: SYMBOL, DEFAULT: T0}, BAUD: {DECL: UINT8, DEFAULT: N}}}
- {NAME: R, DEFAULT: [], TYPE: OPTION, BRIEF: ., DECL: RECORD_LIST, FIELDS: {LINE: SYMBOL, PIN: {DECL: SYMBOL, DEFAULT: NONE}, MS: {DECL: UINT8, DEFAULT: 'R_PIN ? N : 0'}}}
";
const MAIN: &str = r#"toggle_rt::toggles!("yaml/");
#[toggle_rt::toggle]
fn main() {
    print!("{N} {}", option_env!("DEP_X").unwrap_or("null"));
    #[toggle(FLAG)]
    print!(" flag");
    #[toggle_each]
    print!(" {}", stringify!(TAGS));
    #[toggle(U)]
    print!(" {}@{U_BAUD}", stringify!(U_TX));
    #[toggle_each]
    #[toggle(R_PIN)]
    print!(" {}:{}", stringify!(R_LINE), R_MS);
}
"#;

/// An option and a value for it.
fn setting(random: &mut Rng) -> (&'static str, String) {
    let n = random.u8(2..9);
    let choices = [
        ("N", format!("{n}")),
        ("FLAG", "true".to_owned()),
        ("TAGS", format!("[TAGS, G{n}]")),
        ("TAGS", format!("[G{n}]")),
        ("U_TX", format!("T{n}")),
        ("U_BAUD", format!("{n}")),
        ("R", format!("[R, {{LINE: L{n}, PIN: P{n}}}]")),
        ("R", format!("[{{LINE: L{n}}}, {{LINE: M{n}, PIN: P{n}}}]")),
        ("dep/X", format!("N * {n}")),
    ];
    random.choice(choices).unwrap()
}

fn generate(name: &str, random: &mut Rng) -> Project {
    let mut entry = |head: String, extra: &[&str]| {
        let mut lines: BTreeMap<_, _> = (0..3).map(|_| setting(random)).collect();
        let extra = *random.choice(extra).unwrap();
        lines.retain(|name, _| !(extra.contains("NONE") && name.starts_with("U_")));
        let lines = lines.iter().map(|(name, value)| format!("{name}: {value}"));
        let lines: Vec<_> = [head, "BRIEF: .".to_owned(), extra.to_owned()]
            .into_iter()
            .chain(lines)
            .filter(|line| !line.is_empty())
            .collect();
        if random.bool() {
            format!("- {{{}}}\n", lines.join(", "))
        } else {
            format!("- {}\n", lines.join("\n  "))
        }
    };
    let mut yaml = "- &first {CHAR_ID: A, BRIEF: ., U: &u {TX: TA}, dep/X: 5}\n".to_owned();
    yaml += &entry("PART: CHIP".to_owned(), &[""]);
    for board in &BOARDS[1..] {
        let extras =
            ["<<: *first", "U: *u", "U: {<<: *u}", "U: NONE", "BASED_ON: A", "BASED_ON: [A, CHIP]"];
        yaml += &entry(format!("CHAR_ID: {board}"), &extras);
    }
    yaml += &entry("OVERLAY: O".to_owned(), &["", "BASED_ON: CHIP"]);
    let project = Project::new(name, &[]);
    project.append("Cargo.toml", "dep.path = 'dep'\n").write("dep/src/lib.rs", "");
    project.write("dep/Cargo.toml", "[package]\nname = 'dep'\nedition = '2024'");
    project.yaml(DEFAULTS, &yaml).write("src/main.rs", MAIN).write(".gitignore", "Cargo.lock");
    project
}

/// What the program must print on each board, by a fresh load.
fn expected(project: &Project, overlay: &str) -> [String; 4] {
    let matrix = toggle(project, &format!("matrix --format json {overlay}")).succeeds().stdout;
    let matrix: Value = serde_json::from_str(&matrix).unwrap();
    BOARDS.map(|board| {
        let values = &matrix[board];
        let list = |name: &str| values[name].as_array().unwrap().iter();
        let mut words = vec![values["N"].to_string(), values["dep/X"].to_string()];
        words.extend((values["FLAG"] != false).then(|| "flag".to_owned()));
        words.extend(list("TAGS").map(Value::to_string).chain(["V".to_owned()]));
        words.extend(
            (values["U"] == true).then(|| format!("{}@{}", values["U_TX"], values["U_BAUD"])),
        );
        let rows =
            list("R_LINE").zip(list("R_MS")).zip(list("R_PIN")).filter(|(_, pin)| !pin.is_null());
        words.extend(rows.map(|((line, ms), _)| format!("{line}:{ms}")));
        words.join(" ").replace('"', "")
    })
}

fn edits_agree_with_cargo(name: &str, seeds: Range<u64>) {
    for seed in seeds {
        let mut random = Rng::with_seed(seed);
        let project = generate(name, &mut random);
        toggle(&project, "sync").succeeds();
        project.commit();
        let both = || [expected(&project, ""), expected(&project, "--overlay O")];
        let first = both();
        for _ in 0..4 {
            let (board, (option, value)) = (random.usize(1..4), setting(&mut random));
            let (before, text) = (expected(&project, ""), project.read("yaml/char_ids.yaml"));
            let edit = if random.bool() {
                toggle(&project, "set").args([BOARDS[board], &format!("{option}={value}")]).run()
            } else {
                toggle(&project, &format!("unset {} {option}", BOARDS[board])).run()
            };
            let after = expected(&project, "");
            assert!(
                edit.code == Some(0) || project.read("yaml/char_ids.yaml") == text,
                "seed {seed}"
            );
            assert!(
                (0..4).all(|other| other == board || after[other] == before[other]),
                "seed {seed}"
            );
            if option == "U_TX" && edit.stderr.contains(&format!("-> {value}")) {
                assert!(after[board].contains(&format!("{value}@")), "seed {seed}");
            }
        }
        let (edited, listed) =
            (both(), toggle(&project, "each --changed HEAD --list").succeeds().stdout);
        for (index, board) in BOARDS.into_iter().enumerate() {
            let has_changed = (0..2).any(|mix| first[mix][index] != edited[mix][index]);
            assert!(
                !has_changed
                    || listed.split(|c: char| !c.is_alphanumeric()).any(|word| word == board),
                "seed {seed}"
            );
        }
        // A line that `<<` or an anchor shares is left to the user.
        if toggle(&project, "retire FLAG=true --write").run().code != Some(0) {
            project.write("src/main.rs", MAIN);
        }
        toggle(&project, "sync").succeeds();
        for overlay in ["", "--overlay O"] {
            for (board, expected) in BOARDS.into_iter().zip(expected(&project, overlay)) {
                let mut run = toggle(&project, &format!("with {board} {overlay} -- run -q"));
                let printed = run.env("MORE_TAGS", "[TAGS, V]").succeeds().stdout;
                assert_eq!(printed, expected, "seed {seed}, {board} {overlay}");
            }
        }
    }
}

#[test]
fn edited_projects_build_as_they_load() {
    edits_agree_with_cargo("combined", 0..2);
}

#[test]
#[ignore = "slow"]
fn more_edited_projects_build_as_they_load() {
    edits_agree_with_cargo(
        "more_combined",
        2..std::env::var("TOGGLE_PROJECTS").map_or(8, |count| count.parse().unwrap()),
    );
}
