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
    toggle(&project, "refs ROWS").succeeds().says("LEN(ROWS)").says("#[toggle_each] p.ROWS");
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
