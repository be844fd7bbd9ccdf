//! Symbols and lists in real crates.

use tests::symbols::{OUTPUTS, project};
use tests::{Project, Run, entry};

#[test]
fn names_are_replaced_and_repeated_in_every_position() {
    let project = project("symbols");
    for (board, expected) in OUTPUTS {
        let ran = project.cargo(&format!("run --features {board}")).succeeds();
        assert_eq!(ran.never_says("warning").stdout, expected);
    }
    project.cargo("doc --no-deps --features hw_v2").succeeds().never_says("warning");
    let page = tests::root().join("target/consumers/doc/symbols/constant.ROWS.html");
    assert!(std::fs::read_to_string(page).unwrap().contains("<code>[P0, P1]</code>"));
}

#[test]
fn another_crate_gets_the_boards_symbols() {
    let project = Project::example("workspace");
    project.append("board/yaml/defaults.yaml", &entry("WORD", "u16", "OPTION", "SYMBOL"));
    project.append(
        "board/yaml/defaults.yaml",
        "- {NAME: STEPS, DEFAULT: [1, 2], TYPE: VALUE, DECL: UINT8_LIST, BRIEF: S.}\n",
    );
    let check = "#[toggle(WORD == u16 && STEPS)] const _: () = assert!(size_of::<WORD>() == [#[toggle_each] board::STEPS].len());\n";
    project.append("driver/src/lib.rs", check).cargo("check -p driver").succeeds();
    project.replace("board/yaml/defaults.yaml", "[1, 2]", "[1, 2, 3]");
    project.cargo("check -p driver").run().exits(101).says("assertion failed");
}
