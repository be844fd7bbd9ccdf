//! Records, absent values and pools, in builds and in each command.

use std::process::Command;

use tests::{Project, Run};

use crate::toggle;

const DEFAULTS: &str = "\
- {NAME: PINS, DEFAULT: [P1, P2, P3, P4, P10], TYPE: OPTION, DECL: SYMBOL_LIST, BRIEF: .}
- NAME: UART
  DEFAULT: NONE
  TYPE: OPTION
  DECL: RECORD
  BRIEF: .
  FIELDS:
    PORT: SYMBOL
    TX: {DECL: SYMBOL, UNIQUE: pins, CHOICES: [PINS]}
    BAUD: {DECL: MACRO_UINT32, DEFAULT: 300}
- NAME: KEY
  DEFAULT: []
  TYPE: OPTION
  DECL: RECORD_LIST
  BRIEF: .
  FIELDS:
    LINE: {DECL: SYMBOL, UNIQUE: lines}
    LED: {DECL: SYMBOL, DEFAULT: NONE, UNIQUE: pins}
    MS: {DECL: CONST_UINT8, DEFAULT: 5, MAX: 50}
    ROWS: {DECL: SYMBOL_LIST, DEFAULT: [], UNIQUE: pins, CHOICES: [PINS]}
- {NAME: WAKE, DEFAULT: NONE, TYPE: OPTION, DECL: MACRO_UINT8, BRIEF: ., OPTIONAL: true}
- {NAME: NEXT, DEFAULT: 'DEFINED(WAKE) ? WAKE + 1 : LEN(KEY)', TYPE: VALUE, DECL: MACRO_UINT8, BRIEF: .}
- {NAME: DRIVER, DEFAULT: 'Serial { port: Some(@UART_PORT@) }', TYPE: OPTION, DECL: SYMBOL, BRIEF: .}
";
const CHAR_IDS: &str = "\
- {CHAR_ID: BARE, BRIEF: .}
- CHAR_ID: FULL
  BRIEF: .
  WAKE: 0
  UART: {PORT: U1, TX: P10}  # The header.
  KEY:
    - {LINE: L1, LED: P1}
    - {LINE: L2, MS: 20, ROWS: [P2, P3]}
- {CHAR_ID: MORE, BRIEF: ., BASED_ON: FULL, UART_BAUD: 9600, KEY: [KEY, {LINE: L3}], WAKE: {C: 'pins[2]'}, TESTING: 1}
- {CHAR_ID: LESS, BRIEF: ., BASED_ON: MORE, UART: NONE}
";
const MAIN: &str = r#"use toggle_rt::{is_active, toggle, toggle_if, when_active};
toggle_rt::toggles!("yaml/");
#[allow(dead_code)] #[derive(Debug)] struct Serial { port: Option<U1> }
#[allow(dead_code)] #[derive(Debug)] struct U1;
#[toggle] #[toggle_keep(DRIVER)] mod pac { pub const DRIVER: &str = "pac"; }
macro_rules! rows {
    ($($(#[$cfg:meta])* $line:ident => $($handler:ty),*;)*) => {
        $($(#[$cfg])* print!("{}{:?} ", stringify!($line), <[&str]>::to_vec(&[$(stringify!($handler)),*]));)*
    };
}
#[toggle_rt::toggle_each]
#[toggle(KEY_LED)]
const _: &str = stringify!(KEY_LED);
#[toggle]
fn main() {
    #[toggle(UART)]
    print!("{:?} {} {} ", DRIVER, stringify!(UART_TX), UART_BAUD);
    #[toggle(DEFINED(WAKE))]
    print!("wake {} ", WAKE);
    #[toggle_keep(DRIVER)]
    print!("{} {NEXT} {} ", pac::DRIVER, is_active!(WAKE == 0));
    #[toggle_each]
    {
        print!("{}:{}", stringify!(KEY_LINE), when_active!(KEY_MS > 9 && KEY_LINE != L1, KEY_MS, 0));
        #[toggle(KEY_LED)]
        print!("+{}", stringify!(KEY_LED));
        toggle_if! { if CONTAINS(KEY_ROWS, P3) { print!("*"); } else if LEN(KEY) == 3 && !KEY_ROWS { print!("-"); } }
        print!(" ");
    }
    rows! {
        #[toggle_each]
        #[toggle(KEY_LINE != L3)]
        KEY_LINE => First, #[toggle_each] KEY_ROWS;
    }
}
"#;

fn project(name: &str) -> Project {
    let project = Project::new(name, &["bare", "full", "more", "less"]);
    project.yaml(DEFAULTS, CHAR_IDS).write("src/main.rs", MAIN);
    project
}

#[test]
fn each_copy_has_its_own_record() {
    let project = project("wiring_a");
    let rows = r#"L1["First"] L2["First", "P2", "P3"] "#;
    for (board, expected) in [
        ("bare", "pac 0 true ".to_owned()),
        (
            "full",
            format!("Serial {{ port: Some(U1) }} P10 300 wake 0 pac 1 true L1:0+P1 L2:20* {rows}"),
        ),
        (
            "more",
            format!("Serial {{ port: Some(U1) }} P10 9600 pac 3 true L1:0+P1- L2:20* L3:0- {rows}"),
        ),
        ("less", format!("pac 3 true L1:0+P1- L2:20* L3:0- {rows}")),
    ] {
        assert_eq!(
            project.cargo(&format!("run -q --features {board}")).succeeds().stdout,
            expected
        );
    }
    toggle(&project, "check").succeeds();

    project.replace("src/main.rs", "        #[toggle(KEY_LED)]\n", "").replace(
        "src/main.rs",
        "DEFINED(WAKE)",
        "1",
    );
    toggle(&project, "check")
        .run()
        .exits(1)
        .says("`KEY_LED` is `NONE` in `FULL`")
        .says("`WAKE` is `NONE` in `BARE`");
    project.write(
        "src/main.rs",
        "toggle_rt::toggles!(\"yaml/\"); fn main() { print!(\"{UART_BAUD}\") }",
    );
    project.cargo("build --features less").run().exits(101).says("UART_BAUD_is_NONE_in_LESS");
}

#[test]
fn a_mistake_in_the_wiring_names_its_line() {
    let project = project("wiring_b");
    for (lines, message) in [
        ("UART: {TX: P1}", "`P1` stands twice in `pins`"),
        ("KEY: [{LINE: A, LED: P4, ROWS: [P4]}]", "`P4` stands twice in `pins`"),
        ("KEY: [KEY, {LINE: L1}]", "in `KEY_LINE` at yaml/char_ids.yaml:7:14"),
        ("UART_TX: P9", "`P9` is not among the CHOICES, which are PINS"),
        ("KEY: [{LINE: A, ROWS: [P9]}]", "`P9` is not among the CHOICES"),
        ("KEY: [{LINE: A, MS: 51}]", "above MAX"),
        ("KEY: [{LED: P1}]", "this record has no `LINE`"),
        ("KEY: [A]", "is no record"),
        ("KEY_LINE: [A]", "cannot be set singly"),
        ("UART: {XT: P4}", "`UART` has no field `XT`"),
        ("UART: U1", "`UART` takes a record"),
        ("UART: {TX: P4}, UART_TX: P4", "is given twice"),
        ("SHARED: [P1]", "nothing shares `P1`"),
        ("DRIVER: 'A(|| 1)'", "is not a symbol"),
        ("DRIVER: 'A { b: { c() } }'", "is not a symbol"),
        ("DRIVER: 'A(b!())'", "is not a symbol"),
        ("DRIVER: A<@UART_PROT@>", "did you mean `UART_PORT`?"),
        ("UART_BAUD: {C: x}", "only a symbol or an `OPTIONAL` value"),
        ("WAKE: NONE, UART_BAUD: WAKE + 1", "`WAKE` is `NONE` in `NEW`"),
    ] {
        project.write(
            "yaml/char_ids.yaml",
            format!("{CHAR_IDS}- {{CHAR_ID: NEW, BRIEF: ., BASED_ON: FULL, {lines}}}"),
        );
        toggle(&project, "check --dir yaml")
            .run()
            .exits(1)
            .says(message)
            .says("yaml/char_ids.yaml:11");
    }
    let with = |line: &str| project.write("yaml/char_ids.yaml", format!("{CHAR_IDS}{line}"));
    toggle(with("- {CHAR_ID: NEW, BRIEF: ., BASED_ON: LESS, UART: {TX: P4}}"), "check")
        .run()
        .exits(1)
        .says("`UART` is there, but has no `PORT`");
    toggle(with("- {OVERLAY: O, BRIEF: ., FITS: UART, UART_TX: P2}"), "check")
        .run()
        .exits(1)
        .says("FULL+O");
    toggle(with("- {OVERLAY: O, BRIEF: ., FITS: UART, UART_TX: P2, SHARED: [P2]}"), "check")
        .succeeds();
}

#[test]
fn the_commands_take_records() {
    let project = project("wiring_c");
    let csv = toggle(&project, "pins more --format csv").succeeds().stdout;
    let expected = "POOL,VALUE,USED BY,FROM,AT\nlines,L1,KEY_LINE,base FULL,@7\nlines,L2,KEY_LINE,base FULL,@8\nlines,L3,KEY_LINE,own,@9\n\
        pins,P1,KEY_LED,base FULL,@7\npins,P2,KEY_ROWS,base FULL,@8\npins,P3,KEY_ROWS,base FULL,@8\npins,P10,UART_TX,base FULL,@5\n";
    assert_eq!(csv, expected.replace('@', "yaml/char_ids.yaml:"));
    for format in ["text", "markdown", "json", "html"] {
        toggle(&project, &format!("pins full --format {format}")).succeeds().says("P10");
    }
    let json: serde_json::Value =
        serde_json::from_str(&toggle(&project, "matrix --format json").succeeds().stdout).unwrap();
    let full = ["KEY_LED", "KEY_ROWS"].map(|name| json["FULL"][name].to_string());
    assert_eq!(full, [r#"["P1",null]"#, r#"[[],["P2","P3"]]"#]);
    assert_eq!(json["BARE"].get("WAKE"), Some(&serde_json::Value::Null));

    let set =
        |board: &str, assignment: &str| toggle(&project, "set").args([board, assignment]).run();
    set("full", "UART_TX=P2").exits(1).says("stands twice");
    set("full", "KEY_MS=[1, 2]").exits(1).says("cannot be set singly");
    set("bare", "UART_TX=P2").exits(1).says("has no `PORT`");
    set("less", "UART_TX=P4").exits(1).says("sets the whole record");
    assert_eq!(project.read("yaml/char_ids.yaml"), CHAR_IDS);
    set("full", "UART_TX=P4").exits(0);
    set("bare", "UART={PORT: U1, TX: P1}").exits(0);
    set("full", "KEY=[{LINE: L1, ROWS: [P3]}]").exits(0);
    set("full", "WAKE={C: 'a->b'}").exits(0);
    toggle(&project, "unset more UART_BAUD").succeeds();
    let text = project.read("yaml/char_ids.yaml");
    assert!(
        text.contains(
            "  UART: {PORT: U1, TX: P4}  # The header.\n  KEY:\n    - {LINE: L1, ROWS: [P3]}\n"
        ) && !text.contains("9600"),
        "{text}"
    );

    project.write("src/main.rs", "toggle_rt::toggles!(\"yaml/\"); fn main() {}");
    toggle(&project, "retire UART=NONE").run().exits(2);
    toggle(&project, "retire UART_TX=P1 --write").succeeds();
    assert!(
        !project.read("yaml/defaults.yaml").contains("TX")
            && !project.read("yaml/char_ids.yaml").contains("TX")
    );
}

#[test]
fn c_has_what_rust_has() {
    let project = project("wiring_d");
    toggle(&project, "export-c --out c").succeeds();
    for (board, holds) in [
        (
            "BARE",
            "!defined WAKE && !defined UART && !defined UART_BAUD && !defined UART_TX && !defined DRIVER",
        ),
        ("FULL", "defined WAKE && WAKE == 0 && UART_BAUD == 300 && NEXT == 1 && !defined KEY"),
        ("MORE", "defined WAKE"),
    ] {
        project.write("main.c", format!("#include \"toggle.h\"\n#if !({holds})\n#error\n#endif\n"));
        let arguments = format!(
            "-Wall -Werror -fsyntax-only -DCHAR_ID={board} -Ic/include main.c c/src/toggle.c"
        );
        Command::new("gcc").args(arguments.split(' ')).current_dir(project.dir()).succeeds();
    }
    assert!(project.read("c/include/characterizations/more.h").contains("#define WAKE pins[2]\n"));
}

#[test]
fn check_says_where_undefined_makes_a_gate_differ_from_c() {
    let project = Project::new("wiring_e", &["a", "b"]);
    let defaults =
        "- {NAME: PIN, DEFAULT: -1, TYPE: OPTION, DECL: MACRO_INT8, BRIEF: ., UNDEFINED: -1}";
    project.yaml(defaults, "- {CHAR_ID: A, BRIEF: .}\n- {CHAR_ID: B, BRIEF: ., PIN: 3}");
    project.write(
        "src/main.rs",
        "toggle_rt::toggles!(\"yaml/\"); #[toggle_rt::toggle(PIN)] fn main() {}",
    );
    toggle(&project, "check")
        .succeeds()
        .says("C's `#if` decides this otherwise")
        .says("`A`")
        .never_says("`B`");
    toggle(project.replace("src/main.rs", "(PIN)", "(PIN > 0)"), "check")
        .succeeds()
        .says("0 findings");
}

#[test]
#[ignore = "needs Python and PyPI"]
fn the_schemas_know_a_records_fields() {
    let project = project("wiring_f");
    project
        .append("yaml/char_ids.yaml", "- INCLUDE: more.yaml\n")
        .write("yaml/more.yaml", "PART: P\nBRIEF: .\nSHARED: [P1]\n");
    toggle(&project, "schema --out out").succeeds();
    let validator = tests::python("check-jsonschema==0.33.1").join("check-jsonschema");
    let validate = |schema: &str, file: &str| {
        let files = [format!("--schemafile=out/{schema}.schema.json"), format!("yaml/{file}.yaml")];
        Command::new(&validator).args(files).current_dir(project.dir()).run()
    };
    for (schema, file) in [("defaults", "defaults"), ("char_ids", "char_ids"), ("char_ids", "more")]
    {
        validate(schema, file).exits(0);
    }
    for wrong in ["UART: {XT: P1}", "KEY: [{LINE: A, MS: 51}]", "KEY_LINE: [A]"] {
        project.write("yaml/more.yaml", format!("PART: P\nBRIEF: .\n{wrong}\n"));
        validate("char_ids", "more").exits(1);
    }
}
