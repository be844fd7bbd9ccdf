//! What was written for the first release, against today's crates.

use std::fs;
use std::path::PathBuf;

use tests::firmware::{self, CORTEX_M3};
use tests::{Project, Run, root};

use crate::manual::{blocks, run_examples};

fn frozen(path: &str) -> PathBuf {
    root().join("tests/fixtures/first-release").join(path)
}

/// A copy of an example project, whose members lie in these folders.
fn example(name: &str, members: &[&str]) -> Project {
    let project = Project::empty();
    project.copy(frozen("examples").join(name), "");
    let toggle_rt = format!("{:?}", root().join("toggle-rt"));
    for member in members {
        let manifest = project.read(&format!("{member}/Cargo.toml.frozen"));
        project.write(
            &format!("{member}/Cargo.toml"),
            manifest.replace("\"../../toggle-rt\"", &toggle_rt),
        );
    }
    project.write("Cargo.lock", fs::read(root().join("examples/firmware/Cargo.lock")).unwrap());
    project
}

#[test]
fn its_manual_still_runs() {
    run_examples("first_manual", &frozen(""), &frozen("yaml"));
}

#[test]
fn its_readme_still_builds_for_both_boards() {
    let readme = fs::read_to_string(frozen("README.md")).unwrap();
    let (project, yaml) =
        (Project::new("first_readme", &["hw_v1", "hw_v2"]), blocks(&readme, "yaml"));
    let main = "fn main() { init_serial(); print!(\"{DEBUG_UART}\"); }";
    project
        .yaml(yaml[0].1, yaml[1].1)
        .write("src/main.rs", [blocks(&readme, "rust")[0].1, main].concat());
    for (board, uart) in [("hw_v1", "0"), ("hw_v2", "3")] {
        let ran = project.cargo(&format!("run --features {board}")).succeeds();
        assert_eq!(ran.never_says("warning").stdout, uart);
    }
}

#[test]
fn its_demo_still_runs_and_passes_its_tests() {
    let project = Project::new("first_demo", &["char_id_test", "hw_v1", "hw_v2", "hw_v3"])
        .with_test_support();
    project.copy(frozen("examples/demo"), "");
    for (board, text) in [
        ("hw_v1", "serial:  none"),
        ("hw_v2", "UART3 at 115200 baud"),
        ("hw_v3", "UART2 at 921600 baud"),
        ("char_id_test", "a test sets LCD_COLS: 40x"),
    ] {
        project
            .cargo(&format!("run --features {board}"))
            .succeeds()
            .says(text)
            .never_says("warning");
    }
    project.cargo("test").succeeds().says("2 passed");
}

#[test]
#[ignore = "slow: its crates have the names of today's, so it needs a target folder of its own"]
fn its_workspace_still_shares_one_selection() {
    let project = example("workspace", &[".", "app", "board", "driver"]);
    for (board, first) in [("hw_v2", "HW_V2: UART3 at 115200"), ("hw_v1", "HW_V1: no port at 0")] {
        let mut run = project.cargo(&format!("run -p app --features {board}"));
        let ran =
            run.env("CARGO_TARGET_DIR", project.path("target")).succeeds().never_says("warning");
        assert_eq!(ran.stdout, format!("{first}\nthe driver is talkative\nthe app logs: false\n"));
    }
}

#[test]
#[ignore = "needs the Cortex-M targets and QEMU"]
fn its_firmware_still_runs_on_qemu() {
    let project = example("firmware", &["."]);
    project.replace("Cargo.toml", "name = \"firmware\"", "name = \"first_firmware\"");
    let ran = firmware::cargo(&project, "run --features hw_v2", CORTEX_M3)
        .feed("set LOG_LEVEL=9\nset STAMP=0x123456789\nsave\nreset\nrestore\nget STAMP\n")
        .exits(0)
        .never_says("warning");
    ran.says("debug output on UART3 at 115200\n0 torn reads in 3000 ticks\nerror: above MAX\n")
        .says("ok\nrestored\nSTAMP=4886718345\n");
}
