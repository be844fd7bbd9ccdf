use serde_json::{Value, json};
use tests::conformance::cases;
use tests::{Project, Run, entry};

use crate::{demo, toggle};

/// Each finding as `kind file:line`.
fn findings(project: &Project, flags: &str) -> Vec<String> {
    let ran = toggle(project, &format!("check --format json {flags}")).run();
    let report: Value = serde_json::from_str(&ran.stdout).expect(&ran.stderr);
    let findings = report["findings"].as_array().unwrap();
    ran.exits(i32::from(!findings.is_empty()));
    let describe =
        |it: &Value| format!("{} {}:{}", it["kind"], it["file"], it["line"]).replace('"', "");
    findings.iter().map(describe).collect()
}

#[test]
fn sound_projects_have_no_findings() {
    toggle(&demo("sound"), "check")
        .succeeds()
        .says("9 toggles, 4 characterizations and 1 source file: 0 findings");
    toggle(&Project::example("firmware"), "check --allow unused").succeeds();
    for case in cases() {
        toggle(&Project::empty(), "check --pointer-width 64 --dir").arg(case.dir).succeeds();
    }
}

#[test]
fn a_value_is_checked_in_every_characterization_and_reported_once() {
    let project = demo("values");
    project.replace(
        "yaml/char_ids.yaml",
        "BRIEF: UART3 is routed.",
        "BRIEF: UART3 is routed.\n  LCD_LINES: 256",
    );
    project.append("yaml/char_ids.yaml", "- {CHAR_ID: HW_V4, BRIEF: Next., BASED_ON: HW_V2}\n");
    toggle(&project, "check --allow yaml").run().exits(1).says("also in `HW_V4`").says("1 finding");
    let report: Value =
        serde_json::from_str(&toggle(&project, "check --format json").run().stdout).unwrap();
    let finding = &report["findings"][0];
    assert_eq!(report["version"], 1);
    assert_eq!(
        ["severity", "file", "line", "column", "toggle", "characterizations"]
            .map(|key| &finding[key]),
        [
            json!("error"),
            json!("yaml/char_ids.yaml"),
            json!(10),
            json!(14),
            json!("LCD_LINES"),
            json!(["HW_V2", "HW_V4"])
        ]
        .each_ref()
    );
}

#[test]
fn expired_and_unused_toggles() {
    let project = Project::new("lifetime", &[]);
    let option = |name: &str, more: &str| entry(name, "1", "OPTION", "VAR_BOOL") + more;
    let today = jiff::ZonedDateTime::now().date().tomorrow().unwrap();
    let defaults = [
        option("OLD", "  EXPIRES: 2001-02-03\n  OWNER: power team\n"),
        option("IN_A_COMMENT", &format!("  EXPIRES: {today}\n")),
        option("FORMATTED", "  REQUIRES: REQUIRED\n"),
        option("REQUIRED", ""),
        option("IN_C", ""),
        option("BY_NAME", ""),
        option("type", ""),
        entry("PORT", "GPIOA", "OPTION", "MACRO"),
    ];
    project
        .yaml(&defaults.concat(), "- {CHAR_ID: A, BRIEF: .}")
        .write("csrc/a.c", "int a = IN_C; /* IN_A_COMMENT */");
    project.write(
        "src/lib.rs",
        "toggle_rt::toggles!(\"yaml\");\n/// IN_A_COMMENT\nfn f() { println!(\"{FORMATTED:?} {}\", OLD == r#type); TOGGLES.assign(\"BY_NAME=1\"); }",
    );
    toggle(&project, "export-c --out c").succeeds();
    assert_eq!(
        findings(&project, ""),
        ["expired yaml/defaults.yaml:1", "unused yaml/defaults.yaml:8"]
    );
    toggle(&project, "check").run().says("`OLD` expired on 2001-02-03").says("power team");
    assert_eq!(findings(&project, "--allow expired,unused"), [""; 0]);
}

#[test]
fn gates_that_are_wrong_misplaced_or_never_on() {
    let project = demo("gates");
    let lines = [
        ("#[toggle(BAUD == 9600)] fn a() {}", "never-on"),
        ("#[toggle(LOG_LEVEL == 3)] fn b() {}", ""),
        ("#[toggle_rt::toggle(BUAD == 9600)] fn c() {}", "invalid-gate"),
        ("#[derive(Debug)] #[toggle(BAUD > 0)] struct D;", "misplaced-gate"),
        ("#[test] #[toggle(TESTING)] fn e() {}", "misplaced-gate"),
        ("#[toggle(BAUD > 0)] #[derive(Debug)] struct F;", ""),
        ("#[toggle] mod g { #[derive(Debug)] #[toggle(TESTING)] struct G; }", ""),
        ("toggle_if! { if BAUD > 0 {} else if BAUD > 1 { fn h() {} } }", "never-on"),
        ("toggle_if! { if BAUD == 0 { compile_error!(\"no\"); } }", ""),
        ("fn i() { println!(\"{}\", when_active!(LCD_COLS == 1, 2, 3)); }", "never-on"),
        ("macro_rules! j { ($name:ident) => { is_active!($name) } }", ""),
        (
            "#[rtic::app] mod l { #[toggle(BAUD > 0)] #[task(binds = A)] fn l() {} }",
            "misplaced-gate",
        ),
        ("#[app] mod m { #[local] struct L { #[toggle(TESTING)] a: u8 } }", "misplaced-gate"),
        ("#[app] mod n { #[toggle_attr(TESTING, task(binds = A))] fn n() {} }", "misplaced-gate"),
        ("#[app] mod o { toggle_if! { if TESTING { #[task] fn o() {} } } }", "misplaced-gate"),
        ("#[app] #[toggle] mod p {}", "misplaced-gate"),
        (
            "#[app] mod q { #[toggle(LOG_LEVEL)] #[task] fn q() {} #[toggle(TESTING)] fn r() {} }",
            "",
        ),
        ("#[toggle] #[app] mod s { #[task] #[toggle(TESTING)] fn s() {} }", ""),
        (
            "#[derive(A)] /** T. */ #[toggle(TESTING)] struct T<const N: u8 = { 1 }>;",
            "misplaced-gate",
        ),
        ("fn k() -> bool { is_active!(1 / (LCD_COLS - 20)) }", "invalid-gate"),
    ];
    project.append("src/main.rs", "mod more;\n");
    project.write("src/more.rs", lines.map(|(line, _)| line).join("\n"));
    let expected = lines.iter().enumerate().filter(|(_, (_, kind))| !kind.is_empty());
    let expected: Vec<_> =
        expected.map(|(at, (_, kind))| format!("{kind} src/more.rs:{}", at + 1)).collect();
    assert_eq!(findings(&project, ""), expected);
    toggle(&project, "check")
        .run()
        .says("src/more.rs:3:21")
        .says("did you mean `BAUD`?")
        .says("in characterization `HW_V3`");
}

#[test]
fn values_that_textual_substitution_changes() {
    let project = Project::empty();
    let toggles = [
        ("A", "1+2", "MACRO", ""),
        ("B", "A*3", "MACRO", "`B` is 9, but with macros pasted as text it is 7"),
        ("FOLLOWS", "(B)", "MACRO", ""),
        ("SAFE", "(A)*3", "MACRO", ""),
        ("VARIABLE", "1+2", "CONST_INT8", ""),
        ("OF_VARIABLE", "VARIABLE*3", "MACRO", ""),
        ("TWICE(x)", "(x*2)", "MACRO", ""),
        (
            "CALL",
            "TWICE(1+TWICE(2))",
            "CONST_INT32",
            "`CALL` is 10, but with macros pasted as text it is 9",
        ),
        ("VOLTS", "3", "MACRO_FLOAT", ""),
        (
            "HALF",
            "VOLTS/2",
            "CONST_FLOAT",
            "`HALF` is 1.5, but with macros pasted as text it is 1.0",
        ),
        ("MASK", "~0x0F", "MACRO_UINT8", "`MASK` is 240, but with macros pasted as text it is -16"),
        ("MINUS", "-1", "MACRO", ""),
        ("NEGATED", "-MINUS", "MACRO", ""),
        ("YES", "yes", "MACRO_BOOL", ""),
        ("SEVEN", "7", "MACRO_CHAR", ""),
        ("ORDINARY", "YES + SEVEN", "MACRO", ""),
    ];
    let defaults: String =
        toggles.iter().map(|(name, value, decl, _)| entry(name, value, "VALUE", decl)).collect();
    project.yaml(&defaults, "- {CHAR_ID: X, BRIEF: .}\n- {CHAR_ID: Y, BRIEF: .}");
    let ran =
        toggle(&project, "check --dir yaml").run().exits(1).says("4 findings").says("`1+2*3`");
    toggles.iter().fold(ran, |ran, (.., message)| ran.says(message));
}

#[test]
fn a_value_that_a_script_has_saved_as_null_gets_a_warning() {
    let project = Project::empty();
    let options = [
        ("LAMP", "NONE", "SYMBOL"),
        ("LABEL", "x", "MACRO_CHAR_ARRAY"),
        ("ROWS", "[]", "SYMBOL_LIST"),
    ];
    let defaults = options.map(|(name, value, decl)| {
        format!("- {{NAME: {name}, DEFAULT: {value}, TYPE: OPTION, DECL: {decl}, BRIEF: .}}\n")
    });
    for (values, count) in
        [("LAMP: null, LABEL: null, ROWS: [P1, null]", 3), ("LAMP: NULL, LABEL: 'null'", 0)]
    {
        project.yaml(&defaults.concat(), &format!("- {{CHAR_ID: ONE, BRIEF: ., {values}}}"));
        let checked = toggle(&project, "check --dir yaml").succeeds();
        assert_eq!(checked.stderr.matches("warning[null]").count(), count, "{}", checked.stderr);
    }
}
