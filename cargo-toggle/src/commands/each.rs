//! `each`: one cargo command for every characterization.

use std::ffi::OsString;
use std::io::Write;
use std::process::Command;
use std::time::Instant;

use cargo_metadata::Package;
use toggle_model::{Config, feature_names};

use crate::output::{Failure, Result, report, table};
use crate::project::Location;
use crate::project::Project;

const VARIABLE: &str = "TOGGLE_CHAR_ID";

pub fn run(
    project: &Project,
    location: &Location,
    words: &[OsString],
    out: &mut dyn Write,
) -> Result<()> {
    let packages = packages(project, words);
    let names: Vec<&str> = project.config.characterization_names().collect();
    let mut rows = vec![["CHARACTERIZATION", "RESULT", "TIME"].map(str::to_owned).to_vec()];
    let mut failures = 0;
    // What follows `--` is for the program that cargo runs.
    let (for_cargo, for_program) =
        words.split_at(words.iter().position(|word| word == "--").unwrap_or(words.len()));
    for (index, name) in names.iter().enumerate() {
        let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or_else(|| "cargo".into()));
        cargo.args(for_cargo);
        if let Some(package) = &location.package {
            cargo.args(["--package", package]);
        }
        if let Some(path) = &location.manifest_path {
            cargo.arg("--manifest-path").arg(path);
        }
        select(&mut cargo, name, &packages, &project.config);
        cargo.args(for_program);

        let line: Vec<_> = cargo.get_args().map(|word| word.to_string_lossy()).collect();
        let progress = format!("[{}/{}] {name}: cargo {}", index + 1, names.len(), line.join(" "));
        report::status("Running", &progress);
        let start = Instant::now();
        let status = cargo.status().map_err(Failure::file("run", "cargo".as_ref()))?;
        failures += usize::from(!status.success());
        let result = if status.success() { "ok".to_owned() } else { format!("FAILED ({status})") };
        let time = format!("{:.1} s", start.elapsed().as_secs_f64());
        rows.push(vec![(*name).to_owned(), result, time]);
    }
    writeln!(out)?;
    table::write(&rows, out)?;
    writeln!(out, "\n{} passed, {failures} failed", names.len() - failures)?;
    if failures == 0 { Ok(()) } else { Err(Failure::Findings) }
}

/// The packages that cargo will build.
fn packages<'a>(project: &'a Project, words: &[OsString]) -> Vec<&'a Package> {
    let Some(workspace) = project.workspace() else { return Vec::new() };
    let all = workspace.members.iter().map(|member| &member.package);
    let is_named = |package: &&Package| {
        words.windows(2).any(|pair| {
            (pair[0] == "-p" || pair[0] == "--package") && pair[1] == *package.name.as_str()
        })
    };
    match workspace.selected {
        _ if all.clone().any(|package| is_named(&package)) => all.filter(is_named).collect(),
        Some(index) => vec![&workspace.members[index].package],
        None => all.collect(),
    }
}

/// Selects by feature where there is one, since it may turn on more; else by the variable.
fn select(cargo: &mut Command, name: &str, packages: &[&Package], config: &Config) {
    let is_declared =
        |feature: &String| packages.iter().any(|package| package.features.contains_key(feature));
    let mut features = Vec::from_iter(feature_names(name).into_iter().find(is_declared));
    if features.is_empty() {
        cargo.env(VARIABLE, name);
    } else {
        cargo.env_remove(VARIABLE);
    }
    let defaults = packages.iter().filter_map(|package| package.features.get("default")).flatten();
    let (boards, others): (Vec<_>, Vec<_>) = defaults.cloned().partition(|feature| {
        config.characterization(feature.rsplit('/').next().unwrap_or(feature)).is_some()
    });
    if !boards.is_empty() && !cargo.get_args().any(|word| word == "--no-default-features") {
        cargo.arg("--no-default-features");
        features.extend(others);
    }
    if !features.is_empty() {
        cargo.args(["--features", &features.join(",")]);
    }
}
