//! `cargo toggle check` on millions of mixes, and on much code with only `#[cfg]`.

use std::fmt::Write;
use std::process::Command;

use tests::{Project, Run};

use crate::measure::{medians, peak_megabytes, release, seconds};

fn check(project: &Project) -> Command {
    let mut command = Command::new(release("cargo-toggle"));
    command.args(["check", "--allow", "unused,never-on"]).current_dir(project.dir());
    command
}

fn times(projects: &[Project; 2]) -> [f64; 2] {
    let timers = projects.each_ref().map(|project| || seconds(&mut check(project)));
    medians(5, timers.each_ref().map(|timer| timer as &dyn Fn() -> f64))
}

/// 8 boards, groups of 4 and 10 further overlays, with 500 functions whose gates read three of those.
fn grouped(groups: usize) -> Project {
    let (mut defaults, mut entries, mut features) = (String::new(), String::new(), Vec::new());
    let mut add = |kind: &str, name: String, rest: String| {
        let _ = writeln!(entries, "- {{{kind}: {name}, {rest}}}");
        features.push(name.to_lowercase());
    };
    (0..8).for_each(|board| add("CHAR_ID", format!("HW_{board}"), format!("REV: {board}")));
    defaults += "- {NAME: REV, DECL: u8}\n";
    for group in 0..groups {
        let _ = writeln!(defaults, "- {{NAME: KIND_{group}, DECL: u8}}");
        (0..4).for_each(|pick| {
            add(
                "OVERLAY",
                format!("G{group}_{pick}"),
                format!("GROUP: g{group}, KIND_{group}: {pick}"),
            )
        });
    }
    for free in 0..10 {
        let _ = writeln!(defaults, "- {{NAME: HAS_{free}, DECL: bool, DEFAULT: false}}");
        add("OVERLAY", format!("WITH_{free}"), format!("HAS_{free}: true"));
    }
    let functions = (0..500).map(|n| {
        let (group, other) = (n % groups, (n / groups) % groups);
        let gate = format!(
            "KIND_{group} == {} && (HAS_{} || KIND_{other} + REV > {})",
            n % 4,
            n % 10,
            n % 7
        );
        format!("#[toggle_rt::toggle({gate})]\npub fn f{n}(x: u32) -> u32 {{ x + {n} }}\n")
    });
    let project = Project::new("grouped", &features.iter().map(String::as_str).collect::<Vec<_>>());
    project.yaml(&defaults, &entries);
    project.write(
        "src/lib.rs",
        "toggle_rt::toggles!(\"yaml/\");\n".to_owned() + &functions.collect::<String>(),
    );
    project
}

pub fn groups() {
    let projects = [grouped(5), grouped(10)];
    check(&projects[0]).succeeds().says("in 8388608 mixes");
    let [five, ten] = times(&projects);
    println!("5 groups: {five:.2} s (target: 1 s); 10 groups: {ten:.2} s (target: twice that)");
}

/// 8 boards and 20 free features. Each file has 500 lines, and calls into the one before it.
fn with_cfgs(lines: usize) -> Project {
    let features =
        (0..8).map(|board| format!("hw-{board}")).chain((0..20).map(|free| format!("free-{free}")));
    let features: String = features.map(|name| format!("{name} = []\n")).collect();
    let project = Project::empty();
    project.write(
        "Cargo.toml",
        format!("[package]\nname = \"plain\"\nedition = \"2024\"\n[features]\n{features}"),
    );
    for file in 0..lines / 500 {
        let functions = (0..50).map(|n| {
            format!(
                "#[cfg(feature = \"free-{}\")]\npub fn f{n}(x: u32) -> u32 {{\n    #[cfg(feature = \"hw-{board}\")]\n    let step = 1;\n    \
                 #[cfg(not(feature = \"hw-{board}\"))]\n    let step = 2;\n    let sum = x + step;\n    let sum = sum.wrapping_mul({n});\n    \
                 crate::m{}::f{n}(sum)\n}}\n",
                n % 20,
                file.saturating_sub(1),
                board = (file + n) % 8,
            )
        });
        project.write(&format!("src/m{file}.rs"), functions.collect::<String>());
    }
    project.write(
        "src/lib.rs",
        (0..lines / 500).map(|file| format!("pub mod m{file};\n")).collect::<String>(),
    );
    Command::new(release("cargo-toggle"))
        .args(["init", "--boards", "hw-*"])
        .current_dir(project.dir())
        .succeeds();
    project
}

pub fn names() {
    let projects = [with_cfgs(50_000), with_cfgs(500_000)];
    let [small, large] = times(&projects);
    let [few, many] = projects.each_ref().map(|project| peak_megabytes(&check(project)).1);
    println!(
        "50,000 lines: {small:.2} s, {few:.0} MB (target: 2 s, 300 MB); 500,000: {large:.1} s, {many:.0} MB"
    );
}
