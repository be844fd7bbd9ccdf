//! `cargo toggle check` on projects with code, built in release mode.

use std::process::Command;

use tests::{Project, Workload};

use crate::measure::{medians, release, seconds};

/// A project with 70 symbols beside the options. Each function has a gate of its own, two gated
/// statements and a symbol, in ten lines. They are in files of 50.
fn project(workload: Workload, functions: usize) -> Project {
    let features = (0..workload.boards).map(|board| format!("hw_{board}")).collect::<Vec<_>>();
    let project = Project::new("checked", &features.iter().map(String::as_str).collect::<Vec<_>>());
    workload.write(&project);
    let symbols = (0..70).map(|n| {
        format!("- {{NAME: PIN_{n}, DEFAULT: NONE, TYPE: OPTION, DECL: SYMBOL, BRIEF: A pin.}}\n")
    });
    project.append("yaml/defaults.yaml", &symbols.collect::<String>());
    let mut random = fastrand::Rng::with_seed(0);
    let mut pins = || {
        random
            .choose_multiple(0..70, 10)
            .iter()
            .map(|n| format!("  PIN_{n}: P{}\n", n * 7 % 64))
            .collect::<String>()
    };
    let boards = project.read("yaml/char_ids.yaml");
    let boards = boards
        .split_inclusive('\n')
        .map(|line| line.to_owned() + &if line.contains("BRIEF") { pins() } else { String::new() });
    project.write("yaml/char_ids.yaml", boards.collect::<String>());

    let mut root = "toggle_rt::toggles!(\"yaml/\");\n".to_owned();
    for file in 0..functions / 50 {
        let code = (file * 50..file * 50 + 50).map(|n| {
            // A `VAR` cannot remove a function.
            let [a, b] = [n, n * 7 + 3].map(|k| k % (workload.options / 10) * 10 + k % 8);
            let pin = n % 70;
            format!(
                "#[toggle(OPT_{a} >= {a} || OPT_{b} == {n})]\npub fn f{n}(p: &Pins) -> u16 {{\n    let mut sum = OPT_{a}.get();\n    \
                 #[toggle(OPT_{b} != {b})]\n    log(sum, {n});\n    #[toggle(PIN_{pin})]\n    set_high(&p.PIN_{pin});\n    \
                 sum += 1;\n    sum\n}}\n"
            )
        });
        project.write(
            &format!("src/m{file}.rs"),
            "use toggle_rt::toggle;\n".to_owned() + &code.collect::<String>(),
        );
        root += &format!("mod m{file};\n");
    }
    project.write("src/lib.rs", root);
    project
}

pub fn with_code() {
    let program = release("cargo-toggle");
    let sizes = [(32, 500), (60, 1000), (600, 1000), (6000, 1000)];
    let projects =
        sizes.map(|(boards, functions)| project(Workload { boards, ..Workload::LARGE }, functions));
    let checks = projects.each_ref().map(|project| {
        || {
            seconds(
                Command::new(&program)
                    .args(["check", "--allow", "unused,never-on"])
                    .current_dir(project.dir()),
            )
        }
    });
    let times = medians(5, checks.each_ref().map(|check| check as &dyn Fn() -> f64));
    for ((boards, functions), time) in sizes.into_iter().zip(times) {
        println!("{boards} boards, {functions} functions of 10 lines: {time:.2} s");
    }
    println!(
        "target: 1 s for the first, 2 s for 600 boards, and ten times that for ten times the boards"
    );
}
