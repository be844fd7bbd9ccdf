//! What it costs the compiler to refuse input that is past a limit.

use std::time::Instant;

use tests::entry;

use crate::compile::{cargo, recheck, with_toggles};
use crate::measure::peak_megabytes;
use tests::Workload;

pub fn refusals() {
    let aliases: String =
        (1..30).map(|n| format!("  A{n}: &a{n} [*a{0}, *a{0}, *a{0}]\n", n - 1)).collect();
    let calls: String = (1..200)
        .map(|n| entry(&format!("F{n}(x)"), &format!("F{0}(x) + F{0}(x)", n - 1), "VALUE", "MACRO"))
        .collect();
    let wide = entry("F(x)", &["x"; 50].join("|"), "VALUE", "MACRO")
        + &entry("G(x)", &["F(x)"; 100].join("|"), "VALUE", "MACRO");
    let users: String =
        (0..2500).map(|n| entry(&format!("X{n}"), "G(1)", "VALUE", "MACRO")).collect();
    let inputs = [
        ("a 100 MB file", "#".repeat(100_000_000)),
        ("a million `[`", "[".repeat(1_000_000)),
        ("a million `- `", "- ".repeat(1_000_000)),
        ("an alias bomb", format!("- A0: &a0 x\n{aliases}")),
        ("60,000 `(`", entry("X", &"(".repeat(60_000), "VALUE", "MACRO")),
        ("calls that double", entry("F0(x)", "x", "VALUE", "MACRO") + &calls),
        ("2,500 wide calls", wide + &users),
    ];
    let project = with_toggles(Workload { options: 1, boards: 1, overrides: 0 }, "");
    recheck(&project);
    for (what, defaults) in inputs {
        project.write("yaml/defaults.yaml", defaults);
        let start = Instant::now();
        let (finished, memory) = peak_megabytes(&cargo(&project, "check"));
        println!("{what}: {:.2} s, {memory:.0} MB", start.elapsed().as_secs_f64());
        finished.exits(101).says("the limit");
    }
    println!("target: within 2 s and 256 MB");
}
