use std::process::Command;

use tests::{Finished, Project, Run, root};

/// The errors that rust-analyzer, or the program that `RUST_ANALYZER` names, finds.
fn diagnose(project: &Project) -> Finished {
    let mut command =
        Command::new(std::env::var_os("RUST_ANALYZER").unwrap_or_else(|| "rust-analyzer".into()));
    command.args(["diagnostics", ".", "--severity", "error"]).current_dir(project.dir());
    command.env("CARGO_TARGET_DIR", root().join("target/editor")).env_remove("TOGGLE_CHAR_ID").run()
}

#[test]
#[ignore = "needs rust-analyzer"]
fn rust_analyzer_sees_through_the_macros() {
    let project = Project::example("workspace");
    // Only the right expansion for each selection has the type that `app` expects.
    project.append(
        "driver/src/lib.rs",
        "#[toggle(CHAR_ID == HW_V2)] pub fn pins(_: u8) {}\n#[toggle(CHAR_ID != HW_V2)] pub fn pins() {}\n",
    );
    project.append("app/src/main.rs", "pub fn planted() { driver::pins(); }\n");
    diagnose(&project).exits(0).says("diagnostic scan complete");

    project.replace("app/Cargo.toml", "[features]", "[features]\ndefault = [\"hw_v2\"]");
    let found = diagnose(&project).exits(1).says("expected 1 argument, found 0");
    assert_eq!(found.stdout.matches("Error ").count(), 1, "{}", found.stdout);
    project.replace("app/src/main.rs", "pins()", "pins(1)");
    diagnose(&project).exits(0).says("diagnostic scan complete");
}

#[test]
#[ignore = "needs rust-analyzer"]
fn rust_analyzer_sees_the_values_of_symbols() {
    let project = tests::symbols::project("edited");
    project.replace("Cargo.toml", "[features]", "[features]\ndefault = [\"hw_v2\"]");
    diagnose(&project).exits(0).says("diagnostic scan complete");
    project.replace("yaml/char_ids.yaml", "LED: P3", "LED: P9");
    diagnose(&project).exits(1).says("no field `P9`");
}
