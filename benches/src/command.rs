//! `cargo toggle` and `toggle-server`, built in release mode.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tests::{Project, Run, Server, Workload, cargo, root};

use crate::measure::{medians, seconds};

fn release(package: &str) -> PathBuf {
    let target = root().join("target");
    let mut build = cargo(&format!("build --release --locked --package {package}"));
    build.current_dir(root()).env("CARGO_TARGET_DIR", &target).succeeds();
    target.join("release").join(package)
}

pub fn command() {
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

pub fn server() {
    let home = Project::empty();
    let mut command = Command::new(release("toggle-server"));
    command.args(["--listen", "127.0.0.1:0"]).current_dir(home.dir());
    let server = Server::start(command.env("TOGGLE_SERVER_TOKEN", Server::ADMIN_TOKEN));
    let admin = server.admin();
    for n in 0..1000 {
        admin.add_feature(&format!("t{n}"));
        admin
            .switch("production", &format!("t{n}"), ["ON", "OFF", "ROLL:7", "AB:50"][n % 4])
            .is(200);
    }
    for (what, path) in [
        ("a rollout", "envs/production/toggles?feature=t502&enrollment_id=unit-7"),
        ("all 1,000 toggles", "envs/production/toggles?all=true&enrollment_id=unit-7"),
    ] {
        let mut wrk = Command::new("wrk");
        wrk.args([
            "--threads=1",
            "--connections=32",
            "--duration=10s",
            &format!("{}/api/{path}", server.url),
        ]);
        let report = wrk.succeeds().never_says("Non-2xx").never_says("Socket errors").stdout;
        println!("{what}: {:.0} requests a second", number_after(&report, "Requests/sec:"));
    }
    let status = fs::read_to_string(format!("/proc/{}/status", server.pid())).unwrap();
    println!("peak memory {:.0} MB", number_after(&status, "VmHWM:") * 1.024 / 1000.0);
    println!("target: at least 20,000 evaluations a second, under 50 MB");
}

fn number_after(text: &str, label: &str) -> f64 {
    text.split_once(label).unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
}
