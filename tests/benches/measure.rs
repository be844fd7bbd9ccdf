//! Timing commands side by side.

use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use tests::{Finished, Run, cargo, root};

/// Builds one of the programs in release mode.
pub fn release(package: &str) -> PathBuf {
    let target = root().join("target");
    let mut build = cargo(&format!("build --release --locked --package {package}"));
    build.current_dir(root()).env("CARGO_TARGET_DIR", &target).succeeds();
    target.join("release").join(package)
}

/// Seconds that a command takes to succeed.
pub fn seconds(command: &mut Command) -> f64 {
    let start = Instant::now();
    command.succeeds();
    start.elapsed().as_secs_f64()
}

/// The median of each contestant's results. They take turns, so that drift affects all alike.
pub fn medians<const N: usize>(rounds: usize, contestants: [&dyn Fn() -> f64; N]) -> [f64; N] {
    let mut results = [const { Vec::new() }; N];
    for _ in 0..rounds {
        for (results, contestant) in results.iter_mut().zip(contestants) {
            results.push(contestant());
        }
    }
    results.map(|mut results| {
        results.sort_by(f64::total_cmp);
        results[rounds / 2]
    })
}

/// Runs a command under GNU time, and gives the megabytes that its largest process held.
pub fn peak_megabytes(command: &Command) -> (Finished, f64) {
    let mut timed = Command::new("time");
    timed.args(["--format", "%M"]).arg(command.get_program()).args(command.get_args());
    timed.current_dir(command.get_current_dir().expect("the command has a folder"));
    timed.envs(command.get_envs().filter_map(|(name, value)| Some((name, value?))));
    let finished = timed.run();
    let kilobytes: f64 = finished.stderr.lines().last().unwrap().parse().unwrap();
    (finished, kilobytes * 1.024 / 1000.0)
}
