//! The pages that a reader follows step by step.

use std::path::Path;
use std::process::Command;

use tests::firmware::prepare;
use tests::{Project, Run, frozen, root};

use crate::toggle;

/// Each fenced block, with its label.
fn blocks(page: &str) -> Vec<(&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|it| it.split_once('\n').unwrap()).collect()
}

/// Runs the commands, writes each file that a first line names, and compares what is printed.
/// The page makes a project in `folder`. Gives how many outputs it shows.
fn follow(page: &Path, folder: &str) -> usize {
    let (page, project) = (std::fs::read_to_string(page).unwrap(), Project::empty());
    let mut printed = String::new();
    for (label, block) in blocks(&page) {
        match label {
            "text" => assert_eq!(std::mem::take(&mut printed), block),
            "sh" if block.contains("install") => {}
            "sh" => {
                let mut shell = Command::new("sh");
                let folder = Some(project.path(folder)).filter(|it| it.exists());
                // Only cargo itself builds for the host.
                let cargo =
                    if page.contains("thumbv") { "${FIRMWARE_CARGO:-cargo}" } else { "cargo" };
                let script = format!("cargo() {{ command \"{cargo}\" \"$@\"; }}\n{block}");
                shell.args(["-ec", &script]).current_dir(folder.unwrap_or(project.dir().into()));
                if page.contains("thumbv") {
                    prepare(&mut shell)
                } else {
                    shell.env("CARGO_TARGET_DIR", root().join("target/consumers"))
                };
                let output = shell.env("PATH", crate::search_path()).succeeds().stdout;
                // The table that `each` ends with has times in it.
                printed += output.split("\nCHARACTERIZATION").next().unwrap();
            }
            _ => {
                let file = block.split_whitespace().nth(1).unwrap();
                project.write(&format!("{folder}/{file}"), block);
            }
        }
    }
    assert_eq!(printed, "");
    page.matches("```text").count()
}

#[test]
#[ignore = "needs the Cortex-M targets and QEMU"]
fn the_first_guide_leads_to_two_running_boards_today_and_as_it_was_released() {
    for base in [root(), &frozen("second"), &frozen("third")] {
        assert_eq!(follow(&base.join("docs/start.md"), "blinky"), 2);
    }
}

#[test]
fn the_move_from_cfg_builds_at_each_step() {
    assert_eq!(follow(&frozen("third").join("docs/from-cfg.md"), "lamp"), 5);
    assert_eq!(follow(&root().join("docs/from-cfg.md"), "lamp"), 4);
}

#[test]
fn the_example_with_only_cfgs_is_checked_and_covered() {
    let project = Project::example("cfg");
    toggle(&project, "check").succeeds().says("in 10 mixes");
    let listed = toggle(&project, "each --cover --list").succeeds().stdout;
    assert!(listed.lines().count() <= 3, "{listed}");
    toggle(&project, "each --cover -- clippy -- -D warnings").succeeds();
    project.replace(
        "src/main.rs",
        "#[cfg(not(feature = \"rev-a\"))]\nconst",
        "#[cfg(feature = \"rev-b\")]\nconst",
    );
    let said = toggle(&project, "check").run().exits(1).stderr;
    let page = std::fs::read_to_string(root().join("docs/check.md")).unwrap();
    let shown = blocks(&page).into_iter().find(|block| block.0 == "text").unwrap().1;
    assert!(said.contains(shown), "the page should show:\n{said}");
}

#[test]
fn check_catches_the_readmes_mistake_on_the_board_that_is_not_built() {
    let page = std::fs::read_to_string(root().join("README.md")).unwrap();
    let (blocks, project) = (blocks(&page), Project::new("readme_check", &["hw_v1", "hw_v2"]));
    project.yaml(blocks[0].1, blocks[1].1).write("src/lib.rs", "toggle_rt::toggles!(\"yaml/\");");
    project.replace("yaml/char_ids.yaml", "LED_PIN: P0_13", "LED_PIN: P0_06");
    project.cargo("build --features hw_v1").succeeds();
    let said = toggle(&project, "check").run().exits(1).stderr;
    let shown = blocks.iter().find(|block| block.0 == "text").unwrap().1;
    assert!(said.contains(shown.split_once('\n').unwrap().1), "the README should show:\n{said}");
}
