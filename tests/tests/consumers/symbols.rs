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

#[test]
fn an_entry_has_its_type_in_an_attribute_unless_it_is_a_whole_argument() {
    let project = tests::Project::new("attributed", &[]);
    project
        .append("Cargo.toml", "thiserror = \"2\"\n")
        .copy("tests/fixtures/programs/symbols/yaml", "yaml");
    project.write(
        "src/main.rs",
        r#"toggle_rt::toggles!("yaml/", default = HW_V1);
        #[toggle_rt::toggle_each]
        #[derive(Debug, thiserror::Error)]
        #[error("{} {}", !MASKS, size_of_val(&MASKS))]
        #[repr(align(MASKS))]
        struct STEPS;
        fn main() { print!("{} {}", b, align_of::<b>()); }"#,
    );
    assert_eq!(project.cargo("run").succeeds().stdout, "247 1 8");
}

#[test]
fn a_test_with_lists_may_have_the_name_of_a_module() {
    let project = tests::Project::new("namesake", &[]).with_test_support();
    project.copy("tests/fixtures/programs/yaml", "yaml").write(
        "src/lib.rs",
        "toggle_rt::toggles!(\"yaml/\");
        pub mod uart { pub const BAUD: u32 = 9600; }
        #[cfg(test)]
        mod tests {
            use super::*;
            #[toggle_rt::toggle_test(REV = [1, 2])]
            fn uart() { assert_eq!(uart::BAUD, 9600); }
        }",
    );
    project.cargo("test --lib").succeeds().says("tests::uart_::rev_2 ... ok");
}
