//! Options as ordinary Rust: short declarations and plain constants.

use tests::programs::generate;
use tests::{Project, Run, root};

const DEFAULTS: &str = "- {NAME: DEPTH, DECL: usize, DEFAULT: 4}
- {NAME: STEPS, DECL: [i16], DEFAULT: [1, -2]}
- {NAME: LABEL, DECL: str, DEFAULT: unit}
- {NAME: WORD, DECL: SYMBOL}
";
const BOARDS: &str = "- {CHAR_ID: ONE, WORD: u8}
- {CHAR_ID: TWO, WORD: u16, DEPTH: 8, TESTING: 1}
- {CHAR_ID: FORGETFUL}
";
const MAIN: &str = "//! A program.
#![deny(missing_docs, warnings)]
toggle_macros::toggles!(\"yaml/\");
static RING: [u8; DEPTH] = [0; _];
#[toggle_macros::toggle]
fn main() {
    let fits = 5 < u16::MAX as _ && [0u8; 0] == [];
    let size = toggle_macros::when_active!(DEPTH > 4, \"deep\", \"flat\");
    print!(\"{} {STEPS:?} {LABEL} {} {size} {fits}\", RING.len(), size_of::<WORD>());
}";

#[test]
fn the_macros_alone_give_plain_constants_under_any_name() {
    let project = Project::new("plain", &["one", "two", "forgetful"]).with_macros_alone();
    project.yaml(DEFAULTS, BOARDS).write("src/main.rs", MAIN);
    let run = |board: &str| project.cargo(&format!("run --features {board}")).run();
    assert_eq!(run("one").exits(0).stdout, "4 [1, -2] unit 1 flat true");
    run("forgetful").exits(101).says("`WORD` has no default, and `FORGETFUL` does not set it");

    project.replace("Cargo.toml", "toggle-macros = {", "config = { package = \"toggle-macros\",");
    project.replace("src/main.rs", "toggle_macros", "config");
    assert_eq!(run("two").exits(0).stdout, "8 [1, -2] unit 2 deep true");

    project.append("yaml/defaults.yaml", "- {NAME: LEVEL, DECL: VAR_u8, DEFAULT: 0}\n");
    run("one").exits(101).says("`LEVEL` is a `VAR`, which needs `toggle-rt`");
}

#[test]
fn a_feature_selects_in_any_spelling() {
    let project = Project::new("spelt", &["rev-2B", "deep_ring-x"]).with_macros_alone();
    project.yaml(DEFAULTS, "- {CHAR_ID: REV_2B, WORD: u8}\n- {OVERLAY: DEEP_RING_X, DEPTH: 9}");
    let ran =
        project.write("src/main.rs", MAIN).cargo("run --features rev-2B,deep_ring-x").succeeds();
    assert_eq!(ran.stdout, "9 [1, -2] unit 1 deep true");
}

#[test]
fn consts_stand_beside_handles() {
    let project = Project::new("beside", &["two"]);
    project.yaml(&format!("{DEFAULTS}- {{NAME: LEVEL, DECL: VAR_u8, DEFAULT: DEPTH}}"), BOARDS);
    let main = "toggle_rt::toggles!(\"yaml/\", consts);
        fn main() { let depth: usize = DEPTH; LEVEL.set(LEVEL.get() + 1); print!(\"{depth} {LEVEL}\"); }";
    let ran = project.write("src/main.rs", main).cargo("run --features two").succeeds();
    assert_eq!(ran.never_says("warning").stdout, "8 9");
}

#[test]
fn generated_programs_print_what_their_twins_do_with_the_macros_alone() {
    let project = Project::new("alone", &["hw_v1", "hw_v2", "char_id_test"]).with_macros_alone();
    project.copy(root().join("tests/fixtures/programs/yaml"), "yaml");
    project.replace("yaml/defaults.yaml", "VAR_", "CONST_");
    let run = |code: &str, board: &str| {
        project.write("src/main.rs", format!("#![allow(warnings)]\n{code}"));
        let printed = project.cargo(&format!("run --quiet --features {board}")).succeeds().stdout;
        // The twin has an `if` for each `VAR`, which drops its temporaries sooner.
        let (mut drops, rest): (Vec<_>, Vec<_>) =
            printed.lines().map(str::to_owned).partition(|line| line.starts_with("drop"));
        drops.sort();
        (rest, drops)
    };
    for (seed, board) in [(0, "hw_v1"), (1, "char_id_test")] {
        let twins = generate(seed, 30);
        let gated = format!("use toggle_macros::*;\ntoggles!(\"yaml/\");\n{}", twins.gated);
        assert_eq!(run(&gated, board), run(&twins.plain, board), "seed {seed}");
    }
}
