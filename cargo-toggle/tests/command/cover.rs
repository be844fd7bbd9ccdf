//! `each --cover`, judged by what the programs that are built say.

use std::collections::BTreeSet;

use tests::{Project, Run, entry};

use crate::toggle;

const MAIN: &str = r#"use toggle_rt::{toggle, toggle_if, when_active};
toggle_rt::toggles!("yaml");

toggle_if! { if A { mod radio; } }

#[toggle(!C, else = println!("piece: else"))]
fn fallback() {}

macro_rules! report {
    () => { toggle_if! { if D { println!("piece: D in a macro under A"); } } };
}

#[toggle]
fn main() {
    fallback();
    #[toggle(A)]
    {
        radio::start();
        report!();
        #[toggle(B)]
        println!("piece: A and B");
    }
    toggle_if! {
        if N == 0 { println!("piece: first"); } else if N < 2 { println!("piece: second"); } else { println!("piece: last"); }
    }
    when_active!(N == 3, println!("piece: when"), ());
    #[toggle_each]
    println!("piece: each {}", ROWS);
}"#;

#[test]
fn a_few_boards_compile_what_all_do() {
    // Each nested piece has one board, and other boards have each of its conditions alone.
    let settings = [
        "",
        "A: 1",
        "B: 1, D: 1, E: 1",
        "A: 1, B: 1",
        "A: 1, D: 1",
        "A: 1, E: 1",
        "C: 1, N: 1",
        "N: 2",
        "N: 3",
        "ROWS: [1]",
        "C: 1",
        "TESTING: 1",
    ];
    let names = (0..settings.len()).map(|n| format!("b{n}")).collect::<Vec<_>>();
    let project = Project::new("covered", &names.iter().map(String::as_str).collect::<Vec<_>>());
    let defaults = String::from_iter(
        ["A", "B", "C", "D", "E", "N"].map(|it| entry(it, "0", "OPTION", "MACRO")),
    );
    let boards =
        settings.iter().enumerate().map(|(n, it)| format!("- {{CHAR_ID: B{n}, BRIEF: ., {it}}}\n"));
    project.yaml(
        &(defaults + "- {NAME: ROWS, DEFAULT: [], TYPE: OPTION, DECL: SYMBOL_LIST, BRIEF: .}\n"),
        &boards.collect::<String>(),
    );
    project.write("src/main.rs", MAIN).write("src/radio/mod.rs", "mod deep; pub use deep::start;");
    project.write("src/radio/deep.rs", "#[toggle_rt::toggle] pub fn start() { #[toggle(E)] println!(\"piece: E in a module under A\"); }");
    let [all, few] = ["", "--cover"]
        .map(|flag| toggle(&project, &format!("each {flag} -- run --quiet")).succeeds());
    let pieces = |text: &str| {
        text.lines()
            .filter(|line| line.starts_with("piece"))
            .map(str::to_owned)
            .collect::<BTreeSet<_>>()
    };
    assert_eq!((pieces(&few.stdout), pieces(&all.stdout).len()), (pieces(&all.stdout), 9));
    few.says("with 6 of 12 boards, which saved 6 builds")
        .says("values and symbols may still differ");

    // A board that has nothing of its own but a target, or a mistake, is built all the same.
    project.append("yaml/defaults.yaml", "- {NAME: T, DEFAULT: '', TYPE: OPTION, DECL: MACRO_CHAR_ARRAY, BRIEF: ., CARGO: target, MAX_LEN: 30}");
    project.replace("yaml/char_ids.yaml", "B0, ", "B0, T: thumbv6m-none-eabi, ").replace(
        "yaml/char_ids.yaml",
        "B10, ",
        &format!("B10, T: {}, ", "x".repeat(31)),
    );
    let ran = toggle(&project, "each --cover --only b0,b1,b3,b10 --format json -- clean --dry-run")
        .run()
        .exits(1);
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&ran.stdout).unwrap()["covered"],
        serde_json::json!(["B1"])
    );
}

#[test]
fn a_board_is_built_where_the_gates_cannot_tell() {
    let project = Project::new("blind", &["b0", "b1", "b2"]);
    let boards = "- {CHAR_ID: B0, BRIEF: .}\n- {CHAR_ID: B1, BRIEF: ., N: 1}\n- {CHAR_ID: B2, BRIEF: ., N: 1}";
    project.yaml(&entry("N", "0", "OPTION", "MACRO"), boards);
    for (code, count) in [
        ("fn f() { println!(\"{}\", N); }", 1),
        ("other::on!(N, 1);", 2),
        ("include!(concat!(env!(\"OUT_DIR\"), \"/made.rs\"));", 3),
        ("#[cfg(feature = \"b1\")] fn f() {} #[cfg(feature = \"b2\")] fn f() {}", 2),
        (
            "#[cfg(all(debug_assertions, not(feature = \"b0\")))] #[toggle_rt::toggle(N)] fn f() {}",
            1,
        ),
    ] {
        project.write("src/lib.rs", format!("toggle_rt::toggles!(\"yaml\");\n{code}"));
        let ran = toggle(&project, "each --cover -- version")
            .succeeds()
            .says(&format!("with {count} of 3"));
        assert!(ran.stderr.lines().last().unwrap().trim_start().starts_with("Unseen"));
    }
}
