//! `each`, and how it selects a board.

use tests::{Project, Run};

use crate::toggle;

#[test]
fn each_runs_every_characterization_and_tables_the_results() {
    let project = Project::new("each", &["hw_v1", "hw-v2", "extra"]);
    project.copy("examples/demo/yaml", "yaml");
    project.replace("Cargo.toml", "[features]", "[features]\ndefault = [\"hw_v1\", \"extra\"]");
    project.write(
        "src/main.rs",
        "toggle_rt::toggles!(\"yaml/\");
        fn main() {
            println!(\"{CHAR_NAME} {} {:?}\", cfg!(feature = \"extra\"), std::env::args().skip(1).collect::<Vec<_>>());
            assert!(CHAR_ID != HW_V2);
        }",
    );
    let ran = toggle(&project, "each -- run --quiet -- a").run().exits(1).says("[4/4] HW_V3");
    let lines: Vec<&str> = ran.stdout.lines().collect();
    for (index, name) in ["CHAR_ID_TEST", "HW_V1", "HW_V2", "HW_V3"].into_iter().enumerate() {
        assert_eq!(lines[index], format!("{name} true [\"a\"]"));
        let result = if name == "HW_V2" { "FAILED" } else { "ok" };
        assert_eq!(lines[index + 6].split_whitespace().take(2).collect::<Vec<_>>(), [name, result]);
    }
    ran.says("3 passed, 1 failed");
    toggle(&project, "each check").succeeds().says("4 passed, 0 failed");
}

const MAIN: &str =
    "toggle_rt::toggles!(\"../yaml\", default = HW_V1);\nfn main() { println!(\"{CHAR_NAME}\"); }";

/// A workspace whose members each call `toggles!`, with these features.
fn workspace(members: &[(&str, &str)], settings: &str) -> Project {
    let project = Project::empty();
    project.yaml(
        &tests::entry("A", "0", "OPTION", "BOOL"),
        "- {CHAR_ID: HW_V1, BRIEF: .}\n- {CHAR_ID: HW_V2, BRIEF: .}\n",
    );
    project.write(
        "Cargo.toml",
        format!("[workspace]\nresolver = '3'\nmembers = ['each_*']\n{settings}"),
    );
    project.write("Cargo.lock", std::fs::read(tests::root().join("Cargo.lock")).unwrap());
    for (name, sections) in members {
        let rt = tests::root().join("toggle-rt");
        let manifest = format!(
            "[package]\nname = '{name}'\nedition = '2024'\n{sections}\n[dependencies.toggle-rt]\npath = {rt:?}\n"
        );
        project
            .write(&format!("{name}/Cargo.toml"), manifest)
            .write(&format!("{name}/src/main.rs"), MAIN);
    }
    project
}

fn printed(project: &Project, program: &str) -> String {
    std::process::Command::new(project.path(program)).succeeds().stdout
}

#[test]
fn a_member_without_the_feature_is_built_for_the_board_too() {
    let project =
        workspace(&[("each_a", "[features]\nhw_v1 = []\nhw_v2 = []"), ("each_b", "")], "");
    toggle(&project, "each --out o -- build").succeeds().says("FLASH");
    for (program, board) in
        [("hw_v1/each_a", "HW_V1\n"), ("hw_v2/each_a", "HW_V2\n"), ("hw_v2/each_b", "HW_V2\n")]
    {
        assert_eq!(printed(&project, &format!("o/{program}")), board);
    }
    project.append("each_b/src/main.rs", "const _: () = assert!(CHAR_ID == HW_V1);");
    toggle(&project, "each --skip hw_v1 --out o -- build")
        .run()
        .exits(1)
        .says("0 passed, 1 failed");
    assert!(!project.path("o/hw_v2/each_b").exists() && project.path("o/hw_v1/each_b").exists());
    toggle(&project, "each --only hw_v9 build").run().exits(2).says("no characterization `hw_v9`");
}

#[test]
fn packages_are_chosen_as_cargo_chooses_them() {
    let members = [("each_c", "[features]\nhw_v1 = []\nhw_v2 = []"), ("each_d", "")];
    let project = workspace(&members, "default-members = ['each_d']");
    for arguments in ["", "--package=each_d", "-peach_c", "--manifest-path each_c/Cargo.toml"] {
        let ran = toggle(&project, &format!("each -- run --quiet {arguments}")).succeeds();
        assert!(ran.stdout.starts_with("HW_V1\nHW_V2\n"), "{ran:?}");
    }
    project.write("each_d/src/main.rs", "fn main() {}");
    toggle(&project, "each build").run().exits(2).says("no package that cargo would build");
    let toolchain =
        std::env::var("RUSTUP_TOOLCHAIN").map(|var| format!("+{var}")).unwrap_or_default();
    toggle(&project, &format!("each {toolchain} check -p each_[c]"))
        .succeeds()
        .says("--features hw_v2");
}

#[test]
#[cfg(unix)]
fn the_other_defaults_stay_when_their_board_goes() {
    let features = "[features]\ndefault = ['usual', 'dep:part']\nusual = ['hw_v1', 'extra']\nextra = []\nhw_v1 = []\nhw_v2 = []\n\
        [dependencies.part]\npath = '../part'\noptional = true";
    let project = workspace(&[("each_e", features)], "");
    project
        .write("part/Cargo.toml", "[package]\nname = 'part'\nedition = '2024'")
        .write("part/src/lib.rs", "pub const ON: bool = true;");
    project.append(
        "each_e/src/main.rs",
        "const _: () = assert!(part::ON && cfg!(feature = \"extra\"));",
    );
    let manifest = project.read("each_e/Cargo.toml");
    assert!(toggle(&project, "each run --quiet").succeeds().stdout.starts_with("HW_V1\nHW_V2\n"));
    assert_eq!(project.read("each_e/Cargo.toml"), manifest);

    project.append(
        "yaml/defaults.yaml",
        &(tests::entry("B", "b", "OPTION", "MACRO_CHAR_ARRAY") + "  CARGO: env.B"),
    );
    toggle(&project, "sync").succeeds();
    assert!(
        project
            .read(".cargo/boards.toml")
            .contains(r#"run-hw_v2 = ["toggle", "with", "HW_V2", "run"]"#)
    );

    // A dependency outside the workspace is not linked to.
    let outside = Project::empty();
    outside
        .write("Cargo.toml", "[package]\nname = 'far'\nedition = '2024'")
        .write("src/lib.rs", "");
    let far = outside.dir().file_name().unwrap().display();
    project.append("each_e/Cargo.toml", &format!("[dependencies.far]\npath = '../../{far}'"));
    let view = tests::root().join("target/consumers/toggle");
    let list = format!(
        "fn main() {{ std::process::Command::new(\"find\").args([{view:?}, \"-type\", \"l\", \"-path\", \"*each_e*\"]).status().unwrap(); }}"
    );
    project.write("each_e/src/bin/links.rs", list);
    let links = toggle(&project, "with hw_v2 run --bin links").succeeds().stdout;
    let own = project.dir().file_name().unwrap().to_str().unwrap();
    assert!(links.contains("/src") && links.lines().all(|link| link.contains(own)), "{links}");
    assert!(links.lines().all(|link| std::path::Path::new(link).symlink_metadata().is_err()));
}

#[test]
fn the_programs_arguments_stay_its_own() {
    let project = workspace(&[("each_f", "[features]\nhw_v1 = []\nhw_v2 = []")], "");
    project.replace(
        "each_f/src/main.rs",
        "{CHAR_NAME}\"",
        "{CHAR_NAME} {:?}\", Vec::from_iter(std::env::args().skip(1))",
    );
    project.write(".cargo/config.toml", "alias.go = 'run --quiet'");
    for run in ["run -q", "r -qp each_f --bin each_f", "go"] {
        let ran =
            toggle(&project, &format!("with hw_v2 -- {run} in.txt --target a -- b")).succeeds();
        assert_eq!(ran.stdout, "HW_V2 [\"in.txt\", \"--target\", \"a\", \"--\", \"b\"]\n");
    }
}

#[test]
fn only_the_boards_that_a_change_reaches_are_chosen() {
    let project = crate::builds::project("reached_by");
    toggle(&project, "sync").succeeds();
    project.write(".gitignore", "Cargo.lock");
    let all = "HW_V1\nHW_V2\nHW_V3\n";
    for (file, old, new, expected) in [
        ("yaml/char_ids.yaml", "SCREEN: no", "SCREEN: no, CHIP: large", ""),
        ("yaml/char_ids.yaml", "RAN=board", "RAN=other", "HW_V2\nHW_V3\n"),
        ("yaml/defaults.yaml", "['dep:screen']", "['dep:screen', hal/log]", "HW_V2\n"),
        ("yaml/defaults.yaml", "env.BOARD_LOG", "env.LOG", "HW_V2\nHW_V3\n"),
        ("yaml/defaults.yaml", "DECL: MACRO_BOOL", "DEPRECATED: No., DECL: MACRO_BOOL", all),
        ("hal/src/lib.rs", "IS_LARGE", "IS_BIG", all),
    ] {
        project.commit().replace(file, old, new);
        assert_eq!(
            toggle(&project, "each --changed HEAD --list").succeeds().stdout,
            expected,
            "{new}"
        );
    }
    toggle(&project, "sync").succeeds();
    toggle(project.commit(), "each --changed HEAD -- build").succeeds().says("0 passed, 0 failed");
    let listed = toggle(
        project.write("new.rs", ""),
        "each --changed HEAD --skip hw_v1 --list --format json",
    )
    .succeeds();
    let board = |name| serde_json::json!({"characterization": name, "target": null});
    assert_eq!(
        serde_json::from_str::<serde_json::Value>(&listed.stdout).unwrap(),
        serde_json::json!({"version": 1, "boards": [board("HW_V2"), board("HW_V3")]})
    );
}
