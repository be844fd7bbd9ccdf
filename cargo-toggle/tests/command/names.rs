//! Projects with only `#[cfg]`: `check` against what rustc says of each board.

use std::collections::BTreeSet;
use std::process::Command;

use fastrand::Rng;
use serde_json::Value;
use tests::{Project, Run};

use crate::toggle;

const BOARDS: [&str; 3] = ["rev-a", "rev-b", "rev-C_2"];

/// Each defines something under the first condition, and uses it under the second. `N` is a number.
const SNIPPETS: [&str; 19] = [
    "mod mN { @ mod inner { pub fn f() {} } @ pub use inner::*; }",
    "mod mN { pub fn f() {} } @ use mN::{f as fN, gone as gN};",
    "@ fn fN() {} @ fn gN() { fN() }",
    "mod mN { @ pub const C: u8 = 1; } @ const CN: u8 = mN::C;",
    "mod mN { @ pub struct S; } @ use mN::S as SN;",
    "mod mN { @ pub fn fN() {} } use mN::*; @ fn gN() { fN() }",
    "@ mod mN { pub fn f() {} } mod nN { @ pub fn g() { super::mN::f() } }",
    "enum EN { A, @ B } fn fN(e: EN) { match e { @ EN::B => {} _ => {} } }",
    "fn fN() { @ let x = 1; @ println!(\"{x}\"); }",
    "fn fN(@ x: u8) { @ let _ = x; }",
    "@ trait TN {} @ impl TN for u8 {}",
    "macro_rules! mN { ($i:item) => { @ $i }; } mN! { fn fN() {} } @ fn gN() { crate::fN() }",
    "mod aN { pub use crate::bN::*; @ pub fn f() {} } mod bN { pub use crate::aN::*; } @ fn gN() { bN::f() }",
    // These build on every board.
    "@ extern crate alloc as aN; mod mN { @ extern crate alloc; }",
    "mod mN { @ pub struct Vec; @ pub fn f() { let _: Option<u8> = None; } }",
    "mod mN { use std::mem::*; @ fn swap(_: &mut u8, _: &mut u8) {} @ fn f() { swap(&mut 1, &mut 2) } }",
    "@ fn xN() {} @ fn fN() { let xN = 1; let _ = xN; }",
    "@ const KN: u8 = 1; @ fn fN(x: u8) { match x { KN => {} _ => {} } }",
    "fn hN() {} mod mN { use super::*; @ fn hN() {} @ fn f() { hN() } }",
];

fn project(edition: &str) -> Project {
    let project = Project::empty();
    let features = BOARDS.map(|board| format!("{board} = []\n")).concat();
    project.write(
        "Cargo.toml",
        format!("[package]\nname = \"named\"\nedition = \"{edition}\"\n[features]\n{features}"),
    );
    project
}

/// The lines of `src/lib.rs` with an error on a board.
fn refused_by_rustc(project: &Project, edition: &str, board: &str) -> BTreeSet<u64> {
    let mut rustc = Command::new("rustc");
    rustc.args([
        "--crate-type=lib",
        "--emit=metadata",
        "--error-format=short",
        "-Awarnings",
        "src/lib.rs",
    ]);
    rustc.args(["--edition", edition, "--cfg", &format!("feature=\"{board}\"")]);
    let said = rustc.current_dir(project.dir()).run().stderr;
    said.lines()
        .filter_map(|line| line.strip_prefix("src/lib.rs:")?.split(':').next()?.parse().ok())
        .collect()
}

#[test]
fn check_accuses_the_lines_that_rustc_refuses_and_no_others() {
    for (seed, edition) in (0..).zip(["2018", "2021", "2024"]) {
        let (project, mut random) = (project(edition), Rng::with_seed(seed));
        let mut condition = || {
            let [a, b] =
                [(); 2].map(|()| format!("feature = {:?}", random.choice(BOARDS).unwrap()));
            [format!("#[cfg({a})]"), format!("#[cfg(not({a}))]"), format!("#[cfg(any({a}, {b}))]")]
                [random.usize(..3)]
            .clone()
        };
        let mut line = |(n, snippet): (usize, &&str)| {
            let code = snippet
                .replace("None", "none")
                .replace('N', &format!("_{n}"))
                .replace("none", "None");
            code.replacen('@', &condition(), 1).replacen('@', &condition(), 1) + "\n"
        };
        let lines: Vec<String> =
            SNIPPETS.iter().cycle().take(4 * SNIPPETS.len()).enumerate().map(&mut line).collect();
        let lines =
            [lines, vec!["#[cfg(feature = \"rev-a\")] extern crate alloc;\n".to_owned()]].concat();
        project.write("src/lib.rs", lines.concat());
        toggle(&project, "init --boards rev-*").succeeds();
        let report: Value =
            serde_json::from_str(&toggle(&project, "check --format json").run().exits(1).stdout)
                .unwrap();
        for board in BOARDS {
            let name = Value::from(board.replace('-', "_").to_uppercase());
            let findings = report["findings"].as_array().unwrap().iter();
            let findings = findings
                .filter(|finding| finding["characterizations"].as_array().unwrap().contains(&name));
            let accused: BTreeSet<u64> =
                findings.map(|finding| finding["line"].as_u64().unwrap()).collect();
            // One round of errors may hide the next, so rustc is asked until it is content.
            let (mut refused, mut left) = (BTreeSet::new(), lines.clone());
            loop {
                let more =
                    refused_by_rustc(project.write("src/lib.rs", left.concat()), edition, board);
                if more.is_empty() {
                    break;
                }
                more.iter().for_each(|&line| left[line as usize - 1] = "\n".to_owned());
                refused.extend(more);
            }
            assert!(refused.len() > 3);
            let differing: Vec<_> = accused
                .symmetric_difference(&refused)
                .map(|&line| (refused.contains(&line), &lines[line as usize - 1]))
                .collect();
            assert!(differing.is_empty(), "{board} in {edition}: {differing:#?}");
        }
    }
}

#[test]
fn the_first_step_changes_no_file_and_heeds_the_projects_own_refusals() {
    let project = project("2021");
    project.append("Cargo.toml", "imu-a = []\nimu-b = []\nlog = []\n");
    project.write(
        "src/lib.rs",
        "#[cfg(all(feature = \"rev-a\", feature = \"imu-b\"))] compile_error!(\"no room\");
        #[cfg(not(feature = \"rev-a\"))] fn bus() {}
        #[cfg(feature = \"imu-b\")] pub fn read() { bus() }
        #[cfg(feature = \"log\")] pub fn log() {}\n",
    );
    let manifest = project.read("Cargo.toml");
    toggle(&project, "init --boards rev-* --group imu=imu-*").succeeds();
    toggle(&project, "check").succeeds().says("in 10 mixes");
    toggle(&project, "each --cover -- check").succeeds();
    assert_eq!(project.read("Cargo.toml"), manifest);
    assert_eq!(std::fs::read_dir(project.path("yaml")).unwrap().count(), 1);

    project.replace("src/lib.rs", "pub fn log() {}", "pub fn log() { bus() }");
    let command = "with REV_A --overlay IMU_A --overlay LOG -- check";
    toggle(&project, "check")
        .run()
        .exits(1)
        .says("`bus` is not there")
        .says("src/lib.rs:2")
        .says(command);
    toggle(&project, command).run().exits(101).says("cannot find function `bus`");
}

#[test]
fn what_cannot_be_read_is_told_and_never_accused() {
    let project = project("2024");
    project.write("src/broken.rs", "pub fn f() { let = ; }").write("src/unlexed.rs", "fn \"");
    project.write(
        "src/lib.rs",
        "mod broken; mod gone; mod unlexed; use broken::*;
        #[cfg(feature = \"rev-a\")] fn f() {}
        #[cfg(from_a_script)] fn g() { crate::h::i() }
        mod h { #[cfg(feature = \"rev-a\")] pub fn i() {} }
        pub fn j() { f(); gone::k(); }",
    );
    toggle(&project, "init --boards rev-*").succeeds();
    toggle(&project, "check")
        .run()
        .never_says("missing-name")
        .never_says("panicked")
        .says("could not be read")
        .says("`from_a_script`");
}
