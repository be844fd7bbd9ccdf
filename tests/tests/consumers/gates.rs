use tests::{Project, Run, cargo, root};

fn gates(features: &[&str]) -> Project {
    let project = Project::new("gates", features).with_test_support();
    project.copy("tests/fixtures/gates", "");
    project
}

#[test]
fn one_source_behaves_and_is_lint_clean_in_every_characterization() {
    let project = gates(&["hw_v1", "hw_v2", "char_id_test"]);
    for (feature, summary) in [
        ("hw_v1", "6 passed; 0 failed; 4 ignored"),
        ("hw_v2", "7 passed; 0 failed; 4 ignored"),
        ("char_id_test", "14 passed; 0 failed; 0 ignored"),
    ] {
        let tested = project
            .cargo(&format!("test --test behaviour --features {feature}"))
            .succeeds()
            .says(summary)
            .never_says("warning");
        assert_eq!(
            tested
                .stdout
                .contains("testing_makes_constants_follow::port_uart3__has_usb_false ... ok"),
            feature == "char_id_test"
        );
        project.cargo(&format!("clippy --features {feature}")).succeeds();
        project.cargo(&format!("doc --no-deps --features {feature}")).succeeds();
    }
}

#[test]
fn older_editions_a_renamed_dependency_and_undeclared_features_are_clean() {
    for edition in ["2018", "2021"] {
        let project = Project::new("renamed", &["hw_v2"]);
        project.copy("tests/fixtures/gates/src", "src").copy("tests/fixtures/gates/yaml", "yaml");
        project.replace("Cargo.toml", "2024", edition).replace(
            "Cargo.toml",
            "toggle-rt = {",
            "config = { package = \"toggle-rt\",",
        );
        for file in ["lib", "items", "nested", "following"] {
            project.replace(&format!("src/{file}.rs"), "toggle_rt", "config");
        }
        project.cargo("clippy --features hw_v2").succeeds();
    }
}

#[test]
fn lints_still_fire_inside_a_gate() {
    let project = Project::new("linted", &[]);
    project.copy("toggle-rt/yaml", "yaml").write(
        "src/lib.rs",
        "toggle_rt::toggles!(\"yaml/\", default = HW_V2);\n#[toggle_rt::toggle(LOG_LEVEL, else = ())]\npub fn f() { let forgotten = 1; }",
    );
    project.cargo("check").succeeds().says("unused variable: `forgotten`");
}

#[test]
fn the_demo_differs_from_board_to_board() {
    let run = |feature: &str| {
        cargo(&format!("run -p demo --features {feature}")).current_dir(root()).succeeds().stdout
    };
    assert_eq!(run("hw_v1"), "HW_V1 (2 of 4)\n  serial:  none\n  display: 16x2, 32 cells\n");
    assert_eq!(
        run("hw_v2"),
        "HW_V2 (3 of 4)\n  serial:  UART3 at 115200 baud\n  display: 16x2, 32 cells\n"
    );
    assert_eq!(
        run("hw_v3"),
        "HW_V3 (4 of 4)\n  serial:  UART2 at 921600 baud\n  display: 20x4, 80 cells\n  log:     started\n"
    );
    assert!(
        run("char_id_test")
            .contains("LCD_COLS: 40x2, 80 cells\n  and resets it:        16x2, 32 cells\n")
    );
}

#[test]
fn a_workspace_has_one_selection_and_one_copy_of_each_variable() {
    let project = Project::example("workspace");
    let shared = "the driver is talkative\nthe app logs: false\n";
    for (feature, first) in [("hw_v2", "HW_V2: UART3 at 115200"), ("hw_v1", "HW_V1: no port at 0")]
    {
        let ran = project
            .cargo(&format!("run -p app --features {feature}"))
            .succeeds()
            .never_says("warning");
        assert_eq!(ran.stdout, format!("{first}\n{shared}"));
    }
    project.replace(
        "board/yaml/char_ids.yaml",
        "No serial port is routed.",
        "Now it is.\n  SERIAL_DEBUG: SER_DBG_UART3",
    );
    project.cargo("run -p app --features hw_v1").succeeds().says("HW_V1: UART3 at 115200");
}

#[test]
#[ignore = "slow: builds embassy-executor"]
fn a_gate_works_above_an_embassy_task() {
    let project = Project::new("embassy", &["hw_v1", "hw_v2", "char_id_test"]);
    project.append(
        "Cargo.toml",
        "embassy-executor = { version = \"0.10\", features = [\"platform-std\", \"executor-thread\"] }\ncritical-section = { version = \"1\", features = [\"std\"] }\n",
    );
    project.copy("toggle-rt/yaml", "yaml").copy("tests/fixtures/embassy", "src");
    for (feature, expected) in
        [("hw_v1", "no port"), ("hw_v2", "UART3"), ("char_id_test", "no port")]
    {
        assert_eq!(
            project.cargo(&format!("run --features {feature}")).succeeds().stdout.trim(),
            expected
        );
    }
}
