//! Real firmware. These need the Cortex-M targets, QEMU and the ARM binutils.

use std::process::Command;

use tests::firmware::{CORTEX_M0, CORTEX_M3, Footprint, cargo, elf};
use tests::{Project, Run, entry};

const TYPES: &str = "BOOL CHAR INT8 INT16 INT32 INT64 INTPTR UINT8 UINT16 UINT32 UINT64 UINTPTR FLOAT DOUBLE CHAR_ARRAY";

#[test]
#[ignore = "needs the Cortex-M targets and QEMU"]
fn every_type_of_variable_works_on_a_cortex_m0_with_pointers_of_its_size() {
    let project = Project::example("firmware");
    project.replace("Cargo.toml", "name = \"firmware\"", "name = \"types\"");
    let mut commands = String::new();
    for ty in TYPES.split(' ') {
        project.append(
            "yaml/defaults.yaml",
            &entry(&format!("A_{ty}"), "0", "OPTION", &format!("VAR_{ty}")),
        );
        commands += &format!("set A_{ty}=1\n");
    }
    project.append("yaml/defaults.yaml", &entry("TOP", "UINTPTR_MAX", "OPTION", "CONST_UINTPTR"));
    let ran = cargo(&project, "run-hw_v1", CORTEX_M0)
        .feed(&(commands + "get TOP\n"))
        .exits(0)
        .never_says("error");
    assert_eq!(
        ran.says("A_BOOL=true\n")
            .says("A_DOUBLE=1.0\n")
            .says("TOP=4294967295\n")
            .stdout
            .matches("=1")
            .count(),
        14
    );

    project.replace("yaml/defaults.yaml", "UINTPTR_MAX", "0x100000000");
    cargo(&project, "build", CORTEX_M0)
        .run()
        .exits(101)
        .says("on a 32-bit target it holds 0 to 4294967295");
}

#[test]
#[ignore = "needs the Cortex-M targets"]
fn what_is_off_or_unused_costs_nothing() {
    let footprint = Footprint::default();
    let sizes = ["hw_v1", "hw_v2"]
        .map(|board| (footprint.build("with_toggles", board), footprint.build("by_hand", board)));
    for (with_toggles, by_hand) in sizes {
        assert_eq!(with_toggles, by_hand);
    }
    assert!(sizes[0].0.flash() < sizes[1].0.flash());
    let alone = Footprint::with_macros_alone();
    assert_eq!(
        ["hw_v1", "hw_v2"].map(|board| alone.build("with_constants", board)),
        sizes.map(|(_, by_hand)| by_hand)
    );

    assert_eq!(footprint.build("with_toggles", "hw_v1,variable").ram() - sizes[0].0.ram(), 4);
    let listing = Command::new("arm-none-eabi-objdump")
        .arg("--disassemble=read_level")
        .arg(elf(CORTEX_M3, "with_toggles"))
        .succeeds()
        .stdout;
    let instructions = listing.lines().filter_map(|line| line.split('\t').nth(2)).map(str::trim);
    // Beside the function's frame: the variable's address, and one load.
    let work: Vec<&str> =
        instructions.filter(|name| !["push", "mov", "pop", "bx"].contains(name)).collect();
    assert_eq!(work, ["movw", "movt", "ldr"], "{listing}");

    let (plain, full) =
        (footprint.build("twenty", ""), footprint.build("twenty", "console,snapshots"));
    assert!(full.flash() - plain.flash() < 6_656, "{plain:?} to {full:?}");
    assert_eq!(full.ram(), plain.ram());
    assert!(footprint.build("twenty", "flash").flash() - plain.flash() < 17_500);
}

#[test]
#[ignore = "needs the source of `core`"]
fn every_type_of_variable_compiles_for_targets_without_atomics() {
    let project = Project::new("small", &[]);
    project.replace("Cargo.toml", "toggle-rt = {", "toggle-rt = { features = [\"flash\"],");
    let types =
        TYPES.split(' ').map(|ty| entry(&format!("A_{ty}"), "0", "OPTION", &format!("VAR_{ty}")));
    project.yaml(&types.collect::<String>(), "- {CHAR_ID: X, BRIEF: .}").write(
        "src/lib.rs",
        "#![no_std] toggle_rt::toggles!(\"yaml\", default = X);
        #[unsafe(no_mangle)] pub fn run(line: &str) -> bool { TOGGLES.assign(line).is_ok() && A_UINT32.get() > 70_000 }",
    );
    for (target, flags) in [
        ("thumbv4t-none-eabi", ""),
        ("msp430-none-elf", ""),
        ("avr-none", "-Ctarget-cpu=atmega328p"),
    ] {
        let mut build = cargo(&project, "build -Zbuild-std=core", target);
        build
            .env("RUSTC_BOOTSTRAP", "1")
            .env("RUSTFLAGS", flags)
            .succeeds()
            .never_says("toggle-rt");
    }
}
