//! `cargo toggle`, built in release mode.

use std::fs;
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;

use tests::{Project, Workload};

use crate::measure::{medians, release, seconds};

pub fn times() {
    let (program, project) = (release("cargo-toggle"), Project::empty());
    Workload::LARGE.write(&project);
    project.commit();
    let run = |arguments: &str| {
        let mut command = Command::new(&program);
        seconds(
            command.args(arguments.split(' ')).args(["--dir", "yaml"]).current_dir(project.dir()),
        )
    };
    let afresh = |arguments: &str| {
        let _ = fs::remove_dir_all(project.path("out"));
        run(arguments)
    };
    for arguments in [
        "check",
        "matrix",
        "export-c --out out",
        "schema --out out",
        "set hw_0 OPT_0=1",
        "diff --rev HEAD",
    ] {
        println!("{arguments}: {:.3} s", medians(7, [&|| afresh(arguments)])[0]);
    }
    // `script` gives it a terminal. The line of keys is drawn last.
    let edit = || {
        let (start, mut script) = (Instant::now(), Command::new("script"));
        script
            .args(["-qc", "stty rows 40 cols 120; exec \"$PROGRAM\" edit --dir yaml", "/dev/null"])
            .env("PROGRAM", &program);
        let mut script = script
            .current_dir(project.dir())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut screen, mut bytes) = (String::new(), [0; 4096]);
        while !screen.contains("quit") {
            let len = script.stdout.as_mut().unwrap().read(&mut bytes).unwrap();
            assert_ne!(len, 0, "{screen}");
            screen += &String::from_utf8_lossy(&bytes[..len]);
        }
        let seconds = start.elapsed().as_secs_f64();
        script.kill().and_then(|()| script.wait()).unwrap();
        seconds
    };
    println!("edit, to its first screen: {:.3} s", medians(7, [&edit])[0]);
    println!("target: check, matrix, export-c and edit each under 0.5 s");

    let mut arguments = "import --out out".to_owned();
    for board in 0..Workload::LARGE.boards {
        let lines = Workload::LARGE.settings(board).map(|(option, value)| match option % 3 {
            0 => format!("#define USE_{option}\n"),
            1 => format!("#define PIN_{option} PA{}\n", value % 16),
            _ => format!("#define OPT_{option} {value}\n"),
        });
        project.write(&format!("hw_{board}.h"), lines.collect::<String>());
        arguments += &format!(" hw_{board}.h");
    }
    println!(
        "import of 600 headers: {:.1} s (target: 15 s)",
        medians(3, [&|| afresh(&arguments)])[0]
    );
}
