//! A file for each board, and overlays.

use std::process::Command;

use tests::{Project, Workload};

use crate::compile::{recheck, warmed, with_toggles};
use crate::measure::{medians, peak_megabytes, release, seconds};

const OVERLAYS: usize = 20;

pub fn files_and_overlays() {
    let [single, split, overlaid] = [(); 3].map(|()| with_toggles(Workload::LARGE, ""));
    for (index, entry) in single.read("yaml/char_ids.yaml").split("\n\n").enumerate() {
        split.write(&format!("yaml/boards/{index:03}.yaml"), entry[2..].replace("\n  ", "\n"));
    }
    split.write("yaml/char_ids.yaml", "- INCLUDE: boards\n");
    for index in 0..OVERLAYS {
        let settings =
            (0..5).map(|option| format!(", OPT_{}: 1", index * 5 + option)).collect::<String>();
        overlaid.append(
            "yaml/char_ids.yaml",
            &format!("- {{OVERLAY: O_{index}, BRIEF: .{settings}}}\n"),
        );
    }
    let [single, split] = [single, split].map(warmed);
    let [one, many] = medians(11, [&|| recheck(&single), &|| recheck(&split)]);
    println!(
        "cargo check: one file {one:.3} s, 600 files {many:.3} s, {:.2}x (target: at most 1.5x)",
        many / one
    );

    let program = release("cargo-toggle");
    let check = |project: &Project| {
        let mut command = Command::new(&program);
        command.args(["check", "--allow", "unused"]).current_dir(project.dir());
        command
    };
    let [one, many, mixes] =
        [&single, &split, &overlaid].map(|project| move || seconds(&mut check(project)));
    let [one, many, mixes] = medians(7, [&one, &many, &mixes]);
    println!(
        "check: one file {one:.3} s, 600 files {many:.3} s, {:.2}x (target: at most 1.5x)",
        many / one
    );
    let (_, memory) = peak_megabytes(&check(&overlaid));
    println!("check with {OVERLAYS} overlays: {mixes:.2} s, {memory:.0} MB (target: at most 3 s)");
}
