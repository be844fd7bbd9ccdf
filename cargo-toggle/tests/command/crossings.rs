//! Where records, overlays, libraries and commands meet.

use tests::{Project, Run, root};

use crate::{search_path, toggle};

const ROWS: &str = "- {NAME: DMA, DEFAULT: [], TYPE: OPTION, BRIEF: ., DECL: RECORD_LIST, FIELDS: {LINE: SYMBOL, PIN: SYMBOL}}
- {NAME: IS_WIRED(), DEFAULT: 'DMA_PIN ? 1 : 0', TYPE: VALUE, BRIEF: ., DECL: MACRO_BOOL}\n";
const UART: &str =
    "- NAME: UART\n  DEFAULT: NONE\n  TYPE: OPTION\n  BRIEF: .\n  DECL: RECORD\n  FIELDS:
    TX: {DECL: SYMBOL, DEFAULT: P1}\n    BAUD: {DECL: UINT32, DEFAULT: 300}\n";

fn option(name: &str, decl: &str, rest: &str) -> String {
    format!("- {{NAME: {name}, TYPE: OPTION, BRIEF: ., DECL: {decl}, DEFAULT: {rest}}}\n")
}

fn project(name: &str, defaults: &str, char_ids: &str, code: &str) -> Project {
    let project = Project::new(name, &["a", "b"]);
    project
        .yaml(defaults, char_ids)
        .write("src/main.rs", format!("toggle_rt::toggles!(\"yaml/\");\n{code}"));
    project
}

#[test]
fn a_gate_in_the_users_macro_asks_its_row_or_refuses() {
    let code = "macro_rules! on { ($if:expr, $code:expr) => { toggle_rt::toggle_if! { if $if { $code; } } }; }
        #[toggle_rt::toggle] fn main() { #[toggle_each] on!(DMA_PIN, print!(\"{};\", stringify!(DMA_LINE))); }";
    let boards = "- {CHAR_ID: A, BRIEF: ., DMA: [{LINE: L1, PIN: P1}, {LINE: L2, PIN: NONE}]}
- {CHAR_ID: B, BRIEF: ., DMA: [{LINE: L1, PIN: P1}, {LINE: L2, PIN: P2}]}";
    let project = project("crossing_row", ROWS, boards, code);
    let run = |board: &str| project.cargo(&format!("run -q --features {board}")).run();
    assert_eq!([run("a").stdout, run("b").stdout], ["L1;", "L1;L2;"]);
    toggle(&project, "check --allow unused").succeeds();

    project.replace("src/main.rs", "on!(DMA_PIN", "on!(IS_WIRED()");
    run("a").says("cannot tell which record `IS_WIRED` is asked of");
    assert_eq!(run("b").stdout, "L1;L2;");
    toggle(&project, "check --allow unused").run().exits(1).says("cannot tell which record");
}

#[test]
fn check_tries_overlays_together_and_tells_macros_by_their_rules() {
    let defaults = option("LOG", "BOOL", "false")
        + &option("GYRO", "BOOL", "false")
        + &option("BOTH", "BOOL", "LOG && GYRO")
        + &option("LED", "SYMBOL", "NONE");
    let boards = "- {CHAR_ID: A, BRIEF: ., LOG: false}\n- {CHAR_ID: B, BRIEF: ., LED: P1}
- {OVERLAY: DEBUG, BRIEF: ., LOG: true}\n- {OVERLAY: TILT, BRIEF: ., GYRO: true}";
    let code = "macro_rules! define { ($if:ident) => {
            macro_rules! on { ($code:expr) => { toggle_rt::toggle_if! { if $if { $code; } } }; } pub(crate) use on; }; }
        mod always { define!(true); } mod led { define!(LED); }
        #[toggle_rt::toggle(BOTH)] fn angle() {}
        fn main() { always::on!(()); led::on!(print!(\"{}\", stringify!(LED))); }";
    let project = project("crossing_check", &defaults, boards, code);
    toggle(&project, "check").succeeds();
    project.replace("yaml/char_ids.yaml", "GYRO: true", "GYRO: true, LOG: false");
    toggle(&project, "check").run().exits(1).says("on in no characterization");
}

#[test]
fn a_library_is_checked_and_built_with_a_boards_values() {
    let boards = "- {CHAR_ID: A, BRIEF: ., driver/MASK: 1 << 31, driver/UART_TX: P9}\n- {CHAR_ID: B, BRIEF: ., driver/IRQ: NONE}";
    let project = project(
        "crossing_library",
        "",
        boards,
        "fn main() { print!(\"{} {}\", driver::MASK, driver::TX); }",
    );
    let toggle_rt = root().join("toggle-rt");
    project
        .append("Cargo.toml", "driver = { path = 'driver' }\n[workspace]\nexclude = ['driver']")
        .write("driver/Cargo.toml", format!("[package]\nname = 'driver'\nedition = '2024'\n[dependencies]\ntoggle-rt.path = {toggle_rt:?}"))
        .write("driver/yaml/defaults.yaml", option("MASK", "UINT32", "1") + &option("IRQ", "SYMBOL", "EXTI0") + UART)
        .write("driver/src/lib.rs", "toggle_rt::toggles!(\"yaml/\");
            #[toggle_rt::toggle(UART)] pub const TX: &str = stringify!(UART_TX IRQ);
            #[toggle_rt::toggle] pub const LINE: &str = stringify!(IRQ);");
    toggle(&project, "sync").succeeds();
    assert_eq!(project.cargo("run-a -q").succeeds().stdout, "2147483648 P9 EXTI0");
    project.cargo("build-b").run().says("`IRQ` is `NONE`");
    toggle(&project, "check").run().exits(1).says("`IRQ` is `NONE` in `B`").never_says("in `A`");
}

#[test]
fn an_alias_warns_of_a_variable_that_an_overlay_clears() {
    let boards = "- {CHAR_ID: A, BRIEF: ., LOG: trace}\n- {OVERLAY: QUIET, BRIEF: ., LOG: '\"\"'}";
    let project = project(
        "crossing_alias",
        &option("LOG", "CHAR_ARRAY", "'', CARGO: env.APP_LOG"),
        boards,
        "fn main() {}",
    );
    toggle(&project, "sync").succeeds();
    let mut alias = project.cargo("build-a --features quiet");
    alias
        .env("PATH", search_path())
        .succeeds()
        .says("`APP_LOG` is set, though an overlay clears it");
    toggle(&project, "with A --overlay QUIET -- build").succeeds().never_says("warning");
}

#[test]
fn changed_lists_what_no_initial_value_shows() {
    let defaults = option("LEVEL", "VAR_UINT8", "0")
        + &option("LIMIT", "MACRO", "LEVEL * 2")
        + &option("NOTE", "VAR_CHAR_ARRAY", "a, MAX_LEN: 8")
        + &option("PINS", "SYMBOL_LIST", "[P1], UNIQUE: pins");
    let boards = "- {CHAR_ID: A, BRIEF: ., PINS: []}\n- {CHAR_ID: B, BRIEF: ., LIMIT: LEVEL * 4}
- {OVERLAY: DEBUG, BRIEF: ., PINS: [PINS, P1], SHARED: [P1]}";
    let project = project("crossing_changed", &defaults, boards, "fn main() {}");
    project.commit();
    for (file, old, new, expected) in [
        ("defaults", "LEVEL * 2", "LEVEL * 3", "A"),
        ("char_ids", "LEVEL * 4", "LEVEL * 5", "B"),
        ("char_ids", ", SHARED: [P1]", ", SHARED: [P2]", "B"),
        ("defaults", "MAX_LEN: 8", "MAX_LEN: 9", "AB"),
    ] {
        let file = format!("yaml/{file}.yaml");
        let listed = toggle(project.replace(&file, old, new), "each --changed HEAD --list")
            .succeeds()
            .stdout;
        let names: String = listed
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| ["A", "B"].contains(word))
            .collect();
        assert_eq!(names, expected, "{new}: {listed}");
        project.replace(&file, new, old);
    }
}

#[cfg(unix)]
#[test]
fn a_link_leads_where_it_did_at_the_revision() {
    let boards = "- INCLUDE: chip/part.yaml\n- {CHAR_ID: A, BRIEF: ., BASED_ON: CHIP}";
    let project = project("crossing_link", &option("FLASH", "UINT32", "0"), boards, "");
    project
        .write("small/part.yaml", "{PART: CHIP, BRIEF: ., FLASH: 256}")
        .write("large/part.yaml", "{PART: CHIP, BRIEF: ., FLASH: 1024}");
    std::os::unix::fs::symlink("../small", project.path("yaml/chip")).unwrap();
    std::fs::remove_file(project.commit().path("yaml/chip")).unwrap();
    std::os::unix::fs::symlink("../large", project.path("yaml/chip")).unwrap();
    toggle(&project, "diff --rev HEAD").run().says("256").says("1024");
}

#[test]
fn retire_keeps_what_the_yaml_still_needs() {
    let defaults = UART.to_owned()
        + &option("PORT", "SYMBOL", "PB")
        + &option("LED", "SYMBOL", "P1")
        + &option("LEDS", "RECORD_LIST", "[], FIELDS: {BANK: {DECL: SYMBOL, DEFAULT: PORT}}")
        + &option("WAKE", "UINT8", "NONE, OPTIONAL: true");
    let code = "#[toggle_rt::toggle] fn main() {\n    #[toggle(DEFINED(WAKE) && WAKE > 2)]\n    wake();\n}\n";
    let project = project(
        "crossing_retire",
        &defaults,
        "- {CHAR_ID: A, BRIEF: ., UART_BAUD: 9600, SHARED: [LED]}",
        code,
    );
    for assignment in ["UART_BAUD=9600", "PORT=PB", "LED=P1"] {
        toggle(&project, &format!("retire {assignment} --write"))
            .run()
            .exits(1)
            .says("stays declared");
    }
    assert_eq!(project.read("yaml/defaults.yaml"), defaults);
    toggle(&project, "retire WAKE=3 --write").succeeds();
    assert!(project.read("src/main.rs").ends_with("fn main() {\n    wake();\n}\n"));
}

#[test]
fn set_writes_records_and_empty_values_in_any_style() {
    let boards = "- CHAR_ID: A\n  BRIEF: .\n  UART: &uart {TX: P2}\n  DMA:\n    - {LINE: L1, PIN: P1} # the radio\n    - {LINE: L2, PIN: P2}
- {CHAR_ID: B, BRIEF: ., UART: *uart}\n";
    let project = project("crossing_set", &(UART.to_owned() + ROWS), boards, "");
    toggle(&project, "set B UART_TX=P3 DMA=").succeeds();
    toggle(&project, "set A").arg("DMA=[{LINE: L0, PIN: P0}, {LINE: L1, PIN: P1}]").succeeds();
    let expected = boards.replace("*uart}", "*uart, UART_TX: P3, DMA: }").replace(
        "{LINE: L1, PIN: P1} # the radio\n    - {LINE: L2, PIN: P2}",
        "{LINE: L0, PIN: P0}\n    - {LINE: L1, PIN: P1} # the radio",
    );
    assert_eq!(project.read("yaml/char_ids.yaml"), expected);
}
