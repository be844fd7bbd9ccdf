//! Symbols and lists in every command.

use std::process::Command;

use serde_json::{Value, json};
use tests::symbols::{OUTPUTS, project};
use tests::{Project, Run, entry};

use crate::toggle;

#[test]
fn the_views_show_them() {
    let project = project("viewed");
    let matrix = toggle(&project, "matrix --format json").succeeds().stdout;
    let matrix: Value = serde_json::from_str(&matrix).unwrap();
    let of = |board: &str| json!(["LED", "CELL", "ROWS", "GAINS"].map(|name| &matrix[board][name]));
    assert_eq!(of("HW_V1"), json!([null, "u8", [], []]));
    assert_eq!(of("HW_V2"), json!(["P3", "Option<u16>", ["P0", "P1"], [-5, 8]]));
    toggle(&project, "show hw_v3 IRQ").succeeds().says("U1 (UART)");
    toggle(&project, "diff hw_v2 hw_v3").succeeds().says("[P0, P1]").never_says("CELL");
    toggle(&project, "refs ROWS")
        .succeeds()
        .says("LEN(ROWS)")
        .says("#[toggle_each] p.ROWS")
        .says("(only on `HW_V2`, `HW_V3`)");
}

#[test]
fn check_finds_a_use_that_nothing_covers() {
    let project = project("uncovered");
    toggle(&project, "check").succeeds();
    project.append("src/main.rs", "fn late(p: Pins) -> u8 { p.LED }\n");
    toggle(&project, "check")
        .run()
        .exits(1)
        .says("no `#[toggle]` covers this use of `LED`")
        .says("1 finding");
    toggle(&project, "check --allow uncovered-symbol").succeeds();
}

#[test]
fn a_near_miss_in_c_is_at_most_a_warning() {
    let project = Project::empty();
    let defaults = [("MCU", "STM32G473"), ("USART1", "1"), ("PORT", "USART2")];
    let defaults = defaults.map(|(name, value)| entry(name, value, "OPTION", "MACRO")).concat();
    project.yaml(&defaults, "- {CHAR_ID: STM32G474, BRIEF: A board.}\n");
    toggle(&project, "check --dir yaml")
        .run()
        .exits(1)
        .says("warning[near-miss]: `USART2`")
        .says("1 finding");
    toggle(&project, "check --dir yaml --allow near-miss").succeeds();
    toggle(&project, "export-c --dir yaml --out c").succeeds().never_says("warning");
    project.append("yaml/defaults.yaml", &entry("NUMBER", "PORT", "VALUE", "UINT8"));
    toggle(&project, "check --dir yaml --allow near-miss")
        .run()
        .exits(1)
        .says("did you mean `USART1`");
}

#[test]
fn c_gets_the_same_names_and_arrays() {
    let project = project("exported");
    toggle(&project, "export-c --out c").succeeds();
    project.write(
        "main.c",
        r#"#include <stdio.h>
#include "toggle.h"
enum { P0 = 10, P1, P2, P3, U0 = 20, U1 };
int main(void) {
#ifdef LED
    printf("led %d ", LED);
#endif
#ifdef ROWS
    const int rows[] = ROWS;
    printf("%d %d ", rows[ROW_COUNT - 1], GAINS[0]);
#endif
    printf("%d %d %d %s", IRQ, (int)(sizeof GAINS / sizeof(int16_t)), SCALE(5), LABELS[1]);
}
"#,
    );
    for (board, expected) in
        [("HW_V1", "20 0 5 two, three"), ("HW_V2", "led 13 11 -5 21 2 10 two, three")]
    {
        let flags = format!(
            "-std=c99 -pedantic -Wall -Wextra -Werror -Ic/include -DCHAR_ID={board} main.c c/src/toggle.c"
        );
        Command::new("gcc").args(flags.split(' ')).current_dir(project.dir()).succeeds();
        assert_eq!(Command::new(project.path("a.out")).succeeds().stdout, expected);
    }
}

#[test]
fn a_retired_symbol_or_list_leaves_the_same_program() {
    let project = project("retired_symbols");
    // Lists that go in step with another are left to a person.
    toggle(&project, "retire GAINS=[1]").run().exits(1).says("=> crate::GAINS");
    project.replace(
        "yaml/defaults.yaml",
        "'LED ? Clock::Crystal : Clock::Internal'",
        "Clock::Crystal",
    );
    project.replace("src/main.rs", "[\"LED\", \"ROWS\", \"GAINS\"]", "[\"ROWS\"]");
    project.replace("src/main.rs", "    COLUMNS\n}", "    COLUMNS,\n}");
    for assignment in ["LED=P3", "CELL=Option<u16>", "COLUMNS=[P2]", "PRIORITY=-3"] {
        toggle(&project, &format!("retire {assignment} --write")).succeeds();
        let name = assignment.split('=').next().unwrap();
        assert!(!project.read("yaml/char_ids.yaml").contains(name));
    }
    let ran = project.cargo("run --features hw_v2").succeeds().stdout;
    assert_eq!(ran.rsplit_once('\n').unwrap().0, OUTPUTS[1].1.rsplit_once('\n').unwrap().0);
}

#[test]
fn an_error_at_a_symbol_says_where_its_value_comes_from() {
    let project = project("explained");
    project.replace("yaml/char_ids.yaml", "LED: P3", "LED: P9");
    let line =
        project.read("yaml/char_ids.yaml").lines().position(|line| line.contains("P9")).unwrap()
            + 1;
    let note = format!("note: `LED` is `P9` in `HW_V2`: yaml/char_ids.yaml:{line} (own)");
    toggle(&project, "with hw_v2 -- build").run().exits(101).says("no field `P9`").says(&note);
    toggle(&project, "each -- check").run().exits(1).says(&note).says("2 passed, 1 failed");

    // The user's own wrapper still runs.
    project.write("wrap", "#!/bin/sh\necho wrapped >> \"$0.log\"\nexec \"$@\"\n");
    Command::new("chmod").arg("+x").arg(project.path("wrap")).succeeds();
    project.write(".cargo/config.toml", "build.rustc-wrapper = './wrap'");
    toggle(&project, "with hw_v2 -- build").run().says(&note);
    assert!(project.read("wrap.log").contains("wrapped"));
}

#[test]
fn a_mistake_is_one_finding_with_its_boards() {
    let project = project("listed");
    project.append("src/main.rs", "#[toggle_rt::toggle] fn late(p: Pins) -> u8 { p.LED }\n");
    let report = toggle(&project, "check --format json").run().exits(1).stdout;
    let report: Value = serde_json::from_str(&report).unwrap();
    let [finding] = &report["findings"].as_array().unwrap()[..] else { panic!("{report}") };
    assert_eq!(finding["characterizations"], json!(["HW_V1", "HW_V3"]));
    assert_eq!(finding["toggle"], "LED");
    toggle(&project, "each --cover -- check")
        .run()
        .exits(1)
        .says("is `NONE`")
        .never_says("Covered");
}

#[test]
fn a_cfg_is_decided_as_far_as_the_board_tells() {
    let project = project("configured");
    project.replace(
        "Cargo.toml",
        "hw_v1 = []",
        "hw_v1 = [\"small\"]\nsmall = []\nextra = []\nusual = []\ndefault = [\"usual\"]",
    );
    let main = project.read("src/main.rs");
    for (predicate, boards) in [
        ("feature = \"hw_v2\"", json!(null)),
        ("feature = \"small\"", json!(["HW_V1"])),
        ("not(feature = \"small\")", json!(["HW_V3"])),
        ("all(feature = \"usual\", not(test))", json!(["HW_V1", "HW_V3"])),
        ("any(feature = \"extra\", feature = \"hw_v3\")", json!(["HW_V3"])),
        ("feature = \"extra\"", json!(null)),
        ("not(from_a_script)", json!(null)),
        ("test", json!(null)),
    ] {
        let late =
            format!("#[cfg({predicate})] #[toggle_rt::toggle] fn late(p: Pins) -> u8 {{ p.LED }}");
        project.write("src/main.rs", main.clone() + &late);
        let report: Value =
            serde_json::from_str(&toggle(&project, "check --format json").run().stdout).unwrap();
        assert_eq!(report["findings"][0]["characterizations"], boards, "{predicate}");
    }
}

#[test]
fn a_template_that_is_no_item_is_found_without_a_build() {
    let project = project("templated");
    let template = "  RUST: 'pub const @NAME@: u8 = @VALUE@'\n";
    project.append("yaml/defaults.yaml", &(entry("WAIT", "5", "OPTION", "UINT8") + template));
    toggle(&project, "check").run().exits(1).says("is no item").says("1 finding");
    assert_eq!(
        project.cargo("check --features hw_v1").run().says("is no item").compile_errors(),
        1
    );
}
