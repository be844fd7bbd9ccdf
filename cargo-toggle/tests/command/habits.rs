//! What every subcommand shares: finding the YAML, exit codes, colour and pipes.

use std::io::Read;
use std::process::Stdio;

use tests::{Project, Run, Workload};

use crate::{demo, toggle};

#[test]
fn the_yaml_is_found_from_the_call() {
    let project = demo("found");
    std::fs::rename(project.path("yaml"), project.path("boards")).unwrap();
    project.replace(
        "src/main.rs",
        "toggles!(\"yaml/\"",
        "// toggles!(\"old/\");\ntoggles!(r\"boards\"",
    );
    toggle(&project, "show hw-v3 BAUD").succeeds().says("boards/char_ids.yaml:16");
    toggle(&project, "show HW_V3").current_dir(project.path("src")).succeeds().says("921600");

    let elsewhere = Project::empty();
    toggle(&elsewhere, "show HW_V3").run().exits(2).says("--dir");
    toggle(&elsewhere, "show HW_V3 --manifest-path").arg(project.path("Cargo.toml")).succeeds();
    toggle(&elsewhere, "check --dir").arg(project.path("boards")).succeeds().says("0 source files");
    toggle(&elsewhere, "check --dir nowhere").run().exits(2).says("cannot find the folder");
}

#[test]
fn a_workspace_shares_the_yaml_of_its_board_crate() {
    let project = Project::example("workspace");
    let matrix = toggle(&project, "matrix").succeeds().says("HW_V2").stdout;
    assert_eq!(toggle(&project, "matrix -p app").succeeds().stdout, matrix);
    assert_eq!(
        toggle(&project, "matrix").current_dir(project.path("driver")).succeeds().stdout,
        matrix
    );
    toggle(&project, "matrix -p ap").run().exits(2).says("did you mean `app`?");
    toggle(&project, "check -p board").succeeds().says("3 source files: 0 findings");

    project.append("driver/src/lib.rs", "mod own { toggle_rt::toggles!(\"other\"); }");
    toggle(&project, "matrix").run().exits(2).says("several folders");
}

#[test]
fn wrong_use_is_2_and_mistakes_are_1() {
    let project = demo("exits");
    toggle(&project, "frobnicate").run().exits(2);
    toggle(&project, "show HW_V9").run().exits(2).says("there is no characterization `HW_V9`");
    toggle(&project, "refs BUAD").run().exits(2).says("did you mean `BAUD`?");
    project.replace("yaml/char_ids.yaml", "LCD_COLS: 20", "LCD_COLS: 300");
    for command in
        ["check", "matrix", "show HW_V3", "diff HW_V1 HW_V3", "export-c --out c", "retire BAUD=1"]
    {
        let failed = toggle(&project, command).run().exits(1).says("yaml/char_ids.yaml:17:13");
        assert_eq!(failed.stdout, "");
    }
    assert!(!project.path("c").exists());
    project.write("yaml/char_ids.yaml", "");
    for command in ["check", "matrix"] {
        toggle(&project, command).run().exits(1).says("declares no characterization");
    }
}

#[test]
fn colour_is_for_terminals() {
    let project = demo("colour");
    toggle(&project, "show X").run().never_says("\x1b[");
    toggle(&project, "show X --color always").run().says("\x1b[");
}

#[test]
fn a_closed_pipe_ends_it_quietly() {
    let project = Project::empty();
    Workload { options: 200, boards: 200, overrides: 5 }.write(&project);
    for format in ["text", "markdown", "csv", "json", "html"] {
        let mut command = toggle(&project, &format!("matrix --dir yaml --format {format}"));
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]), "{format}");
    }
}

#[test]
fn completions_know_the_subcommands() {
    for shell in ["bash", "zsh", "fish"] {
        toggle(&Project::empty(), &format!("completions {shell}")).succeeds().says("export-c");
    }
}
