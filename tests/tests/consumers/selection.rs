use tests::{Project, Run};

fn project(name: &str, arguments: &str) -> Project {
    let project = Project::new(name, &["hw_v1", "hw_v2", "hw-v2", "HW_V2"]);
    let main = format!(
        "toggle_rt::toggles!({arguments});\nfn main() {{ print!(\"{{CHAR_NAME}} {{BUFFER_LEN}}\"); }}"
    );
    project.copy("toggle-rt/yaml", "yaml").write("src/main.rs", main);
    project
}

#[test]
fn a_feature_beats_the_default_in_every_spelling() {
    let project = project("by-feature", "\"yaml/\", default = HW_V1");
    for features in ["hw_v2", "hw-v2", "HW_V2", "hw_v2,hw-v2"] {
        assert_eq!(
            project
                .cargo(&format!("run --features {features}"))
                .succeeds()
                .never_says("warning")
                .stdout,
            "HW_V2 64"
        );
    }
    assert_eq!(project.cargo("run").succeeds().never_says("warning").stdout, "HW_V1 64");
}

#[test]
fn two_features_give_one_error_that_names_both() {
    let failed =
        project("two-features", "\"yaml/\"").cargo("check --features hw_v1,hw-v2").run().exits(101);
    assert_eq!(
        failed
            .says("the features `hw_v1`, `hw-v2` each select a characterization")
            .compile_errors(),
        1
    );
}

#[test]
fn the_variable_selects_and_must_agree_with_a_feature() {
    let project = project("by-variable", "\"yaml/\", default = HW_V1");
    let run =
        |arguments: &str, value: &str| project.cargo(arguments).env("TOGGLE_CHAR_ID", value).run();
    assert_eq!(run("run", "HW_V2").exits(0).stdout, "HW_V2 64");
    assert_eq!(run("run", "CHAR_ID_TEST").exits(0).never_says("warning").stdout, "CHAR_ID_TEST 64");
    assert_eq!(run("run", "").exits(0).stdout, "HW_V1 64");
    assert_eq!(run("run --features hw_v2", "hw_v2").exits(0).stdout, "HW_V2 64");
    let failed = run("check --features hw_v1", "HW_V2")
        .says("the feature `hw_v1` and TOGGLE_CHAR_ID=HW_V2 select different");
    assert_eq!(failed.compile_errors(), 1);
    assert_eq!(run("check", "HWV2").says("did you mean `HW_V2`?").compile_errors(), 1);
}

#[test]
fn the_test_characterization_is_the_last_resort() {
    let project = project("fallback", "\"yaml\"");
    let warning = "no characterization is selected, so CHAR_ID_TEST is used";
    assert_eq!(project.cargo("run").succeeds().says(warning).stdout, "CHAR_ID_TEST 64");
    project.cargo("test").succeeds().never_says("warning");
    project.cargo("doc --no-deps").succeeds().never_says("warning");
    project.replace("yaml/char_ids.yaml", "CHAR_ID_TEST", "HOST");
    assert_eq!(project.cargo("check").run().says("`host`, `hw_v1`, `hw_v2`").compile_errors(), 1);
}

#[test]
fn cargo_rebuilds_exactly_when_an_input_changes() {
    let project = project("rebuilds", "\"yaml/\", default = HW_V1");
    let run = || project.cargo("run --verbose").succeeds();
    assert_eq!(run().stdout, "HW_V1 64");
    run().says("Fresh rebuilds");
    project.replace("yaml/defaults.yaml", "DEFAULT: 64", "DEFAULT: 65");
    assert_eq!(run().stdout, "HW_V1 65");
    project.replace("yaml/char_ids.yaml", "port is routed.", "port is routed.\n  BUFFER_LEN: 66");
    assert_eq!(run().stdout, "HW_V1 66");
    run().says("Fresh rebuilds");
    assert_eq!(project.cargo("run").env("TOGGLE_CHAR_ID", "HW_V2").succeeds().stdout, "HW_V2 65");
    assert_eq!(run().stdout, "HW_V1 66");
    for stem in ["defaults", "char_ids"] {
        std::fs::rename(
            project.path(&format!("yaml/{stem}.yaml")),
            project.path(&format!("yaml/{stem}.yml")),
        )
        .unwrap();
    }
    assert_eq!(run().never_says("Fresh rebuilds").stdout, "HW_V1 66");
}

#[test]
fn a_firmware_build_holds_nothing_of_the_command_or_the_server() {
    let tree =
        project("graph", "\"yaml/\"").cargo("tree --prefix none --format {lib}").succeeds().stdout;
    let allowed = "toggle_rt toggle_macros toggle_model toggle_syntax toggle_gate toml_parser winnow critical_section proc_macro2 unicode_ident quote syn \
        serde serde_core serde_yaml unsafe_libyaml indexmap equivalent hashbrown itoa ryu";
    for library in tree.lines().filter_map(|line| line.split_whitespace().next()) {
        assert!(
            allowed.split_whitespace().any(|name| name == library),
            "{library} is new in every user's build"
        );
    }
    assert!(tree.contains("serde_yaml"));
}

#[test]
fn gates_use_what_the_board_was_compiled_with_wherever_the_workspace_goes() {
    let (original, copy) = (Project::example("workspace"), Project::empty());
    let run = |project: &Project| {
        let mut run = project.cargo("run -p app --features hw_v2");
        run.env("CARGO_TARGET_DIR", project.path("target")).succeeds()
    };
    let expected = run(&original).stdout;
    let mut cp = std::process::Command::new("cp");
    cp.arg("-a").arg(original.path(".")).arg(copy.dir()).succeeds();

    original.replace("board/yaml/char_ids.yaml", "SER_DBG_UART3", "NO_SER_DBG");
    copy.append("driver/src/lib.rs", "\n");
    assert_eq!(run(&copy).never_says("Compiling board").stdout, expected);
    drop(original);
    copy.append("driver/src/lib.rs", "\n");
    assert_eq!(run(&copy).never_says("Compiling board").stdout, expected);
    copy.replace("board/yaml/char_ids.yaml", "SER_DBG_UART3", "NO_SER_DBG");
    run(&copy).says("HW_V2: no port");
}

#[test]
fn the_fallback_is_reported_for_a_board_from_git() {
    let board = project("from-git-board", "\"yaml\"");
    board.write("src/lib.rs", "toggle_rt::toggles!(\"yaml\");").commit();
    let app = Project::new("from-git-app", &[]);
    let dependency =
        format!("board = {{ package = \"from-git-board\", git = {:?} }}\n", board.url());
    app.append("Cargo.toml", &dependency).write("src/lib.rs", "");
    let warning = "in `from-git-board`, no characterization is selected, so CHAR_ID_TEST is used";
    app.cargo("check").succeeds().says(warning);

    app.write("src/lib.rs", "#![deny(deprecated)] toggle_rt::use_toggles!(board);");
    app.cargo("check").run().exits(101).says(warning);
    app.cargo("check --features board/hw_v2").succeeds().never_says("warning");
}
