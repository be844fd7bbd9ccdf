//! What a plain build says when it differs from the YAML.

use tests::{Project, Run};

use crate::builds::project;
use crate::toggle;

const STALE: &str = "run `cargo toggle sync`";

#[test]
fn an_edit_without_sync_stops_the_boards_that_it_reaches() {
    for (file, old, new, message) in [
        ("char_ids", "SCREEN: no", "SCREEN: yes", "lacks `dep:screen`"),
        ("char_ids", "SCREEN: no", "SCREEN: no, CHIP: small", "lacks `hal/small`"),
        ("defaults", ", FEATURES: [hal/@VALUE@]", "", "still has `hal/large`"),
        ("defaults", "[hal/@VALUE@]", "[hal/@VALUE@, nothing]", "none turns on `nothing`"),
        ("char_ids", "SCREEN: no", "SCREEN: no, LOG: other", "in their variables"),
        ("char_ids", "SCREEN: no", "SCREEN: no, RUNNER: ''", "in their runner"),
        ("char_ids", "SCREEN: no", "SCREEN: no, FLAGS: -g", "in their flags"),
        ("char_ids", "SCREEN: no", "SCREEN: no, TRIPLE: thumbv6m-none-eabi", "in their target"),
    ] {
        let project = project("outdated");
        toggle(&project, "sync").succeeds();
        project.cargo("build-hw_v3").succeeds().never_says("warning");
        project.replace(&format!("yaml/{file}.yaml"), old, new);
        assert_eq!(
            project.cargo("build-hw_v3").run().says(STALE).says(message).compile_errors(),
            1
        );
        if file == "char_ids" {
            project.cargo("build-hw_v2").succeeds();
        }
    }
}

#[test]
fn a_crate_that_only_uses_the_toggles_checks_its_own_manifest() {
    let project = Project::example("workspace");
    project.replace("driver/Cargo.toml", "[dependencies]", "[features]\nfast = []\n[dependencies]");
    project.append(
        "board/yaml/defaults.yaml",
        "- {NAME: FAST, DEFAULT: 1, TYPE: OPTION, DECL: BOOL, BRIEF: ., FEATURES: [fast]}\n",
    );
    let build = || project.cargo("check -p app --features hw_v2").run();
    build().exits(101).says(STALE);
    toggle(&project, "sync").succeeds();
    build().exits(0).never_says("warning");
    project
        .cargo("check -p app --features board/hw_v2")
        .succeeds()
        .says("its feature is off, and so is `fast`");
    project.replace("board/yaml/defaults.yaml", "FAST, DEFAULT: 1", "FAST, DEFAULT: 0");
    build().exits(101).says("the feature `hw_v2` of `driver` is older than the YAML");
}

#[test]
fn plain_cargo_warns_in_a_program_of_what_it_leaves_out() {
    let project = project("plain");
    project.replace(
        "yaml/char_ids.yaml",
        "SCREEN: no",
        "SCREEN: no, TRIPLE: thumbv7m-none-eabi, FLAGS: -g",
    );
    project.write("src/lib.rs", "toggle_rt::toggles!(\"yaml\");");
    project.write("src/main.rs", "toggle_rt::use_toggles!(plain);\nfn main() {}");
    toggle(&project, "sync").succeeds();
    let missing = "`BOARD_LOG` is not set";
    project.cargo("build --features hw_v2").succeeds().says(missing).says("cargo build-hw_v2");
    project
        .cargo("build --features hw_v2")
        .env("BOARD_LOG", "mine")
        .succeeds()
        .says("`BOARD_LOG` is not `$(");
    project.cargo("build-hw_v2").succeeds().never_says("warning");
    project.cargo("clippy --features hw_v2 -- -D warnings").succeeds().says(missing);
    project
        .cargo("check --features hw_v3")
        .succeeds()
        .says("not `thumbv7m-none-eabi`")
        .says("`-g` are missing");
    for quiet in ["test", "build --lib", "doc --no-deps"] {
        project
            .cargo(&format!("{quiet} --features hw_v3"))
            .succeeds()
            .never_says("as the YAML has it");
    }
    project
        .cargo("check")
        .env("TOGGLE_CHAR_ID", "HW_V1")
        .succeeds()
        .says("its feature is off, and so is `hal/small`");
}
