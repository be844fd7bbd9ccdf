//! Seeded boards from includes, parts and overlays, against the same boards written flat.

use std::collections::{BTreeMap, BTreeSet};
use std::process::Command;

use fastrand::Rng;
use tests::{Project, Run};

use crate::toggle;

const NUMBERS: usize = 6;
const PARTS: usize = 4;
const BOARDS: usize = 5;
const OVERLAYS: usize = 2;
const RUST: &str = r#"toggle_rt::toggles!("yaml/");
fn main() { print!("{N0} {N1} {N2} {N3} {N4} {N5} {SUM}"); ROWS.iter().for_each(|row| print!(" {row}")); }"#;
const C: &str = r#"#include <stdio.h>
#include "toggle.h"
int main(void) {
    printf("%d %d %d %d %d %d %d", (int)N0, (int)N1, (int)N2, (int)N3, (int)N4, (int)N5, (int)SUM);
    for (size_t i = 0; i < sizeof ROWS / sizeof *ROWS; i++) printf(" %d", ROWS[i]);
}"#;

/// The parts come first, then the boards, then the overlays.
struct Entry {
    bases: Vec<usize>,
    numbers: BTreeMap<usize, u8>,
    /// Whether it adds the row or replaces the list, and the row.
    row: Option<(bool, u8)>,
}

fn name(index: usize) -> String {
    let kind = ["P", "B", "O"][usize::from(index >= PARTS) + usize::from(index >= PARTS + BOARDS)];
    format!("{kind}{index}")
}

fn entries(random: &mut Rng) -> Vec<Entry> {
    let entry = |index: usize| {
        let overlay = index.checked_sub(PARTS + BOARDS);
        // Overlays that disagree are an error, so each has numbers of its own, and only one has parts.
        let candidates = match overlay {
            None => index,
            Some(0) => PARTS,
            Some(_) => 0,
        };
        let count = random.usize(..3);
        let mut bases = random.choose_multiple(0..candidates, count);
        random.shuffle(&mut bases);
        let options = if overlay == Some(1) { NUMBERS - 1..NUMBERS } else { 0..NUMBERS - 1 };
        let numbers = options
            .filter_map(|option| Some((option, random.u8(..))).filter(|_| random.u8(..3) == 0))
            .collect();
        let row = random.bool().then(|| (overlay == Some(1) || random.u8(..3) > 0, random.u8(..)));
        Entry { bases, numbers, row }
    };
    (0..PARTS + BOARDS + OVERLAYS).map(entry).collect()
}

/// Every way to an entry, in full: each base with its bases, and then the entry.
fn spell_out(entries: &[Entry], index: usize, order: &mut Vec<usize>) {
    entries[index].bases.iter().for_each(|&base| spell_out(entries, base, order));
    order.push(index);
}

/// The lines of a flat board. A part counts where it comes first, and a board where it comes last.
fn flatten(entries: &[Entry], selected: &[usize]) -> String {
    let mut order = Vec::new();
    selected.iter().for_each(|&index| spell_out(entries, index, &mut order));
    let mut numbers = BTreeMap::<usize, u8>::new();
    let mut rows = vec![1];
    for (at, index) in order.iter().enumerate() {
        if (if *index < PARTS { &order[..at] } else { &order[at + 1..] }).contains(index) {
            continue;
        }
        numbers.extend(&entries[*index].numbers);
        if let Some((adds, row)) = entries[*index].row {
            rows.retain(|_| adds);
            rows.push(row);
        }
    }
    numbers.iter().map(|(option, value)| format!(", N{option}: {value}")).collect::<String>()
        + &format!(", ROWS: {rows:?}")
}

fn defaults() -> Vec<String> {
    let numbers = (0..NUMBERS)
        .map(|option| tests::entry(&format!("N{option}"), "7", "OPTION", "MACRO_UINT8"));
    let sum =
        tests::entry("SUM", "N0 + N5 + LEN(ROWS) + CONTAINS(ROWS, 1)", "VALUE", "MACRO_INT32");
    numbers
        .chain([sum, tests::entry("ROWS", "[1]", "OPTION", "CONST_UINT8_LIST").replace('\'', "")])
        .collect()
}

fn write_in_pieces(project: &Project, entries: &[Entry], random: &mut Rng) {
    let texts = entries.iter().enumerate().map(|(index, entry)| {
        let key = match name(index).as_bytes()[0] {
            b'P' => "PART",
            b'B' => "CHAR_ID",
            _ => "OVERLAY",
        };
        let bases = entry.bases.iter().map(|&base| name(base)).collect::<Vec<_>>().join(", ");
        let mut text = format!("- {key}: {}\n  BRIEF: .\n  BASED_ON: [{bases}]\n", name(index));
        text.extend(entry.numbers.iter().map(|(option, value)| format!("  N{option}: {value}\n")));
        text.extend(
            entry.row.map(|(adds, row)| {
                format!("  ROWS: [{}{row}]\n", if adds { "ROWS, " } else { "" })
            }),
        );
        text
    });
    for (stem, texts) in [("defaults", defaults()), ("char_ids", texts.collect())] {
        let mut root = String::new();
        for (index, text) in texts.iter().enumerate() {
            let alone = text.replacen("- ", "  ", 1).replace("\n  ", "\n").trim_start().to_owned();
            let folder = format!("{stem}{index}");
            root += &match random.u8(..4) {
                0 => text.clone(),
                1 => {
                    project.write(&format!("{folder}.yml"), alone);
                    format!("- INCLUDE: ../{folder}.yml\n")
                }
                way => {
                    let inner = if way == 2 {
                        text.clone()
                    } else {
                        format!("INCLUDE: ../../../{folder}.yaml")
                    };
                    project
                        .write(&format!("{folder}.yaml"), alone)
                        .write(&format!("yaml/{folder}/deep/a.yaml"), inner);
                    format!("- INCLUDE: {folder}\n")
                }
            };
        }
        project.write(&format!("yaml/{stem}.yaml"), root);
    }
}

fn in_c(project: &Project, export: &str, board: &str) -> String {
    let files =
        format!("-DCHAR_ID={board} -I{export}/include main.c {export}/src/toggle.c -o program");
    Command::new("gcc").args(files.split(' ')).current_dir(project.dir()).succeeds();
    Command::new(project.path("program")).succeeds().stdout
}

fn compare(seeds: std::ops::Range<u64>, package: &str) {
    let mut distinct = BTreeSet::new();
    for seed in seeds.clone() {
        let mut random = Rng::with_seed(seed);
        let entries = entries(&mut random);
        let project = Project::new(package, &[]);
        write_in_pieces(
            project.write("src/main.rs", RUST).write("main.c", C),
            &entries,
            &mut random,
        );
        toggle(&project, "sync").succeeds();
        for board in PARTS..PARTS + BOARDS {
            let overlays =
                (PARTS + BOARDS..entries.len()).filter(|_| random.bool()).collect::<Vec<_>>();
            let selected = [vec![board], overlays.clone()].concat();
            project.write("flat/defaults.yaml", defaults().concat());
            project.write(
                "flat/char_ids.yaml",
                format!("- {{CHAR_ID: FLAT, BRIEF: .{}}}", flatten(&entries, &selected)),
            );
            toggle(&project, "export-c --dir flat --out flat_c").succeeds();
            let expected = in_c(&project, "flat_c", "FLAT");

            let flags = overlays
                .iter()
                .rev()
                .map(|&overlay| format!(" --overlay {}", name(overlay)))
                .collect::<String>();
            toggle(&project, &format!("export-c --out c{flags}")).succeeds();
            assert_eq!(in_c(&project, "c", &name(board)), expected, "seed {seed}, {selected:?}");
            let features = selected
                .iter()
                .map(|&index| name(index).to_lowercase())
                .collect::<Vec<_>>()
                .join(",");
            let in_rust = project.cargo(&format!("run -q --features {features}")).succeeds().stdout;
            assert_eq!(in_rust, expected, "seed {seed}, {selected:?}");
            distinct.insert(expected);
        }
    }
    assert!(distinct.len() > 3 * seeds.count());
}

#[test]
fn a_board_from_pieces_has_the_values_of_its_flat_twin() {
    compare(0..3, "split_few");
}

#[test]
#[ignore = "slow"]
fn so_have_the_boards_of_more_projects() {
    compare(
        3..std::env::var("TOGGLE_PROJECTS").map_or(15, |count| count.parse().unwrap()),
        "split_many",
    );
}
