//! What was written for earlier releases, against today's crates. The command's tests have the
//! examples that need it.

use std::fs;

use tests::firmware::{self, CORTEX_M3};
use tests::{Project, Run, frozen};

use crate::manual::{blocks, run_examples, run_readme};

const RELEASES: [&str; 3] = ["first", "second", "third"];

#[test]
fn their_manuals_still_run() {
    for release in RELEASES {
        run_examples(&format!("{release}_manual"), &frozen(release), &frozen(release).join("yaml"));
    }
}

#[test]
fn their_readmes_still_build_for_both_boards() {
    let serial = "pub fn serial(port: u8, _: u32) { print!(\"{port} \"); }";
    run_readme("second_readme", &frozen("second"), serial, "3 13");
    let serial = "pub fn serial(port: u8, pin: u8) { print!(\"{port} {pin} \"); }";
    run_readme("third_readme", &frozen("third"), serial, "3 6 13");
    let readme = fs::read_to_string(frozen("first").join("README.md")).unwrap();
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
fn their_demos_still_run_and_pass_their_tests() {
    for release in RELEASES {
        let project =
            Project::new(&format!("{release}_demo"), &["char_id_test", "hw_v1", "hw_v2", "hw_v3"])
                .with_test_support();
        project.copy(frozen(release).join("examples/demo"), "");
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
}

#[test]
#[ignore = "slow: its crates have the names of today's, so it needs a target folder of its own"]
fn their_workspaces_still_share_one_selection() {
    let target = Project::empty();
    for release in RELEASES {
        let project = Project::frozen_example(release, "workspace");
        for (board, first) in
            [("hw_v2", "HW_V2: UART3 at 115200"), ("hw_v1", "HW_V1: no port at 0")]
        {
            let mut run = project.cargo(&format!("run -p app --features {board}"));
            let ran = run.env("CARGO_TARGET_DIR", target.dir()).succeeds().never_says("warning");
            assert_eq!(
                ran.stdout,
                format!("{first}\nthe driver is talkative\nthe app logs: false\n")
            );
        }
    }
}

#[test]
#[ignore = "needs the Cortex-M targets and QEMU"]
fn their_firmware_still_runs_on_qemu() {
    for release in RELEASES {
        let project = Project::frozen_example(release, "firmware");
        project.replace(
            "Cargo.toml",
            "name = \"firmware\"",
            &format!("name = \"{release}_firmware\""),
        );
        let run = if release == "first" { "run --features hw_v2" } else { "run-hw_v2" };
        let ran = firmware::cargo(&project, run, CORTEX_M3)
            .feed("set LOG_LEVEL=9\nset STAMP=0x123456789\nsave\nreset\nrestore\nget STAMP\n")
            .exits(0)
            .never_says("warning");
        ran.says("debug output on UART3 at 115200\n0 torn reads in 3000 ticks\nerror: above MAX\n")
            .says("ok\nrestored\nSTAMP=4886718345\n");
    }
}
