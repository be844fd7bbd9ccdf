//! Mistakes at a scale that snapshots in `ui-tests` would not show well.

use tests::{Project, Run, entry};

#[test]
fn three_mistakes_give_three_errors_and_fifty_gates_add_none() {
    let project = Project::new("three-mistakes", &["hw_v2"]);
    let mut source =
        "toggle_rt::toggles!(\"yaml/\");\npub mod drivers {\n use toggle_rt::toggle;\n".to_owned();
    for index in 0..25 {
        source += &format!(
            "#[toggle(SERIAL_DEBUG == SER_DBG_UART3)] fn init{index}() -> u8 {{ only_on_some_boards() }}
            #[toggle(SERIAL_DEBUG != SER_DBG_UART3)] fn init{index}() -> u8 {{ only_on_other_boards() }}
            pub fn call{index}() -> u8 {{ init{index}() + crate::LOG_LEVEL.get() }}\n"
        );
    }
    project.copy("toggle-rt/yaml", "yaml").write("src/lib.rs", source + "}");
    project.replace(
        "yaml/char_ids.yaml",
        "SER_DBG_UART3",
        "SER_DBT_UART3\n  LOG_LEVEL: 300\n  BUFFER_LNE: 1",
    );
    let failed = project
        .cargo("check --features hw_v2")
        .run()
        .says("did you mean `SER_DBG_UART3`?")
        .says("300 does not fit")
        .says("did you mean `BUFFER_LEN`?");
    assert_eq!(failed.compile_errors(), 3, "{}", failed.stderr);

    project.copy("toggle-rt/yaml", "yaml").replace("yaml/defaults.yaml", "  MAX", "\tMAX");
    let failed = project.cargo("check --features hw_v2").run().says("tab in indentation");
    assert_eq!(failed.compile_errors(), 1, "{}", failed.stderr);
    project.replace("src/lib.rs", "+ crate::LOG_LEVEL.get()", "");
    std::fs::remove_dir_all(project.path("yaml")).unwrap();
    let failed = project.cargo("check --features hw_v2").run().says("cannot find the folder");
    assert_eq!(failed.compile_errors(), 1, "{}", failed.stderr);
}

#[test]
fn the_compiler_survives_formulas_at_and_past_the_limits() {
    let project = Project::new("deep", &[]);
    let mut defaults = entry("X", "1", "OPTION", "VAR_UINT8")
        + &entry("F(x)", &format!("x{}", " + 1".repeat(120)), "VALUE", "MACRO");
    defaults += &entry("DEEP", "F(F(X))", "VALUE", "MACRO");
    project.yaml(&defaults, "- {CHAR_ID: A, BRIEF: A.}");
    project.write(
        "src/main.rs",
        "toggle_rt::toggles!(\"yaml/\", default = A);\nfn main() { X.set(2); print!(\"{DEEP}\"); }",
    );
    assert_eq!(project.cargo("run").succeeds().stdout, "242");

    project.append("yaml/defaults.yaml", &entry("DEEPER", "F(F(F(X)))", "VALUE", "MACRO"));
    project.append("yaml/defaults.yaml", &entry("DEEPEST", &"(".repeat(50_000), "VALUE", "MACRO"));
    let failed =
        project.cargo("check").run().says("limit of 256 levels").says("limit of 128 levels");
    assert_eq!(failed.compile_errors(), 2);
}

#[test]
fn toggle_test_asks_for_the_std_feature() {
    let project = Project::new("no-std-feature", &[]);
    project.copy("toggle-rt/yaml", "yaml").write(
        "src/lib.rs",
        "toggle_rt::toggles!(\"yaml/\");\n#[toggle_rt::toggle_test]\nfn it() {}",
    );
    assert_eq!(
        project.cargo("test --lib").run().says("needs toggle-rt's `std` feature").compile_errors(),
        1
    );
}

#[test]
fn toggle_test_checks_its_arguments() {
    let project = Project::new("test-arguments", &[]).with_test_support();
    let tests = [
        ("LOG_LEVL = 1", "did you mean `LOG_LEVEL`?"),
        ("LOG_LEVEL = [1, 4]", "4 is above MAX"),
        ("BUFFER_LEN = -1", "-1 does not fit in UINT16"),
        ("NO_SER_DBG = 1", "tests cannot set `NO_SER_DBG`"),
        ("LOG_LEVEL", "expected `TOGGLE = value`"),
    ];
    let source: String = tests
        .iter()
        .map(|(arguments, _)| format!("#[toggle_rt::toggle_test({arguments})] fn it() {{}}\n"))
        .collect();
    project
        .copy("toggle-rt/yaml", "yaml")
        .write("src/lib.rs", source + "toggle_rt::toggles!(\"yaml/\");");
    let failed = tests
        .iter()
        .fold(project.cargo("test --lib").run(), |failed, (_, message)| failed.says(message));
    assert_eq!(failed.compile_errors(), tests.len());
}
