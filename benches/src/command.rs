//! `cargo toggle`, built in release mode.

use std::fs;
use std::process::Command;

use tests::{Project, Workload};

use crate::measure::{medians, release, seconds};

pub fn times() {
    let (program, project) = (release("cargo-toggle"), Project::empty());
    Workload::LARGE.write(&project);
    let run = |arguments: &str| {
        let mut command = Command::new(&program);
        seconds(
            command.args(arguments.split(' ')).args(["--dir", "yaml"]).current_dir(project.dir()),
        )
    };
    let afresh = || {
        let _ = fs::remove_dir_all(project.path("c"));
        run("export-c --out c")
    };
    let [check, afresh, again] =
        medians(7, [&|| run("check"), &afresh, &|| run("export-c --out c")]);
    println!(
        "check {check:.3} s, export-c {afresh:.3} s, export-c with nothing changed {again:.3} s"
    );
    println!("target: each under 0.5 s");
}
