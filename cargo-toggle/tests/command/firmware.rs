//! Real boards, from the YAML alone. These need the Cortex-M targets, QEMU and the ARM binutils.

use std::process::Command;

use serde_json::Value;
use tests::firmware::{CORTEX_M0, CORTEX_M3, Sizes, elf, prepare};
use tests::{Project, Run, root};

const COMMANDS: &str = "set LOG_LEVEL=9\nset BAUD=1\nset UNIT_NAME=rig 7\nset STAMP=0x123456789\nsave\nreset\nget STAMP\nrestore\nget STAMP\nset LOG_LEVEL=3\nget UNIT_NAME\n";
const REPLIES: &str = "UNIT_NAME=rig 7\nSTAMP=4886718345\nsaved 56 bytes\nok\nSTAMP=0\nrestored\nSTAMP=4886718345\nLOG_LEVEL=3\n[rig 7] get UNIT_NAME\nUNIT_NAME=rig 7\n";

fn toggle(project: &Project, arguments: &str) -> Command {
    let mut command = crate::toggle(project, arguments);
    prepare(&mut command);
    command
}

#[test]
#[ignore = "needs the Cortex-M targets and QEMU"]
fn each_board_runs_on_its_own_machine_and_holds_only_its_own_code() {
    let project = Project::example("firmware");
    toggle(&project, "sync --check").succeeds();
    let race = "0 torn reads in 3000 ticks\n";
    let boards = [
        ("HW_V1", CORTEX_M0, 16, "debug output is off", "", ""),
        ("HW_V2", CORTEX_M3, 64, "debug output on UART3 at ", "115200", race),
        ("HW_V3", CORTEX_M3, 64, "debug output on UART2 at ", "921600", race),
        ("CHAR_ID_TEST", CORTEX_M3, 64, "debug output is off", "", race),
    ];
    for (board, target, ram, serial, baud, race) in boards {
        let ran = toggle(&project, &format!("with {board} -- run --release")).feed(COMMANDS);
        let set_baud = if board == "CHAR_ID_TEST" { "BAUD=1" } else { "error: not settable" };
        assert_eq!(
            ran.exits(0).never_says("warning").stdout,
            format!(
                "board {board}, with {ram} KiB of RAM\n{serial}{baud}\n{race}error: above MAX\n{set_baud}\n{REPLIES}"
            )
        );
        let image = std::fs::read(elf(target, "firmware")).unwrap();
        for (_, _, _, text, ..) in boards {
            assert_eq!(
                String::from_utf8_lossy(&image).contains(text),
                text == serial,
                "`{text}` in {board}"
            );
        }
    }
    // A Cortex-M0 has no compare-and-swap to fall back on.
    project.replace("yaml/char_ids.yaml", "HAS_SYSTICK: false", "HAS_SYSTICK: true");
    toggle(&project, "with hw_v1 run --release").succeeds().says(race);
    project.replace("yaml/char_ids.yaml", "128 * 1024", "2 * 1024");
    toggle(&project, "with hw_v1 build --release")
        .run()
        .exits(101)
        .says("will not fit in region 'FLASH'");
}

#[test]
#[ignore = "needs the Cortex-M targets"]
fn embassy_links_for_each_board_and_is_the_size_of_its_twin() {
    let project = Project::example("embassy");
    toggle(&project, "check").succeeds();
    let ran = toggle(&project, "each --out images --format json -- build --release").succeeds();
    let report: Value = serde_json::from_str(&ran.never_says("warning").stdout).unwrap();
    let results = report["results"].as_array().unwrap();
    assert_eq!(results.len(), 4);
    for result in results {
        let (board, program) =
            (result["characterization"].as_str().unwrap(), &result["programs"][0]);
        assert!(!project.read("src/main.rs").contains(board));
        let image = project.path(&format!("images/{}/keypad", board.to_lowercase()));
        let table = Command::new("arm-none-eabi-size").arg(image).succeeds().stdout;
        let sizes: Vec<u64> = table.split_whitespace().filter_map(|it| it.parse().ok()).collect();
        assert_eq!(
            [&program["flash"], &program["ram"]],
            [sizes[0] + sizes[1], sizes[1] + sizes[2]]
        );
    }

    project.write(
        "src/main.rs",
        std::fs::read(root().join("tests/fixtures/embassy/by_hand.rs")).unwrap(),
    );
    project
        .replace("memory.x", "= FLASH_AT", "= 0")
        .replace("memory.x", "= FLASH_SIZE", "= 1024K")
        .replace("memory.x", "= RAM_SIZE", "= 256K");
    toggle(&project, "with console build --release").succeeds();
    let twin = Sizes::of(&elf("thumbv7em-none-eabihf", "keypad"));
    assert_eq!(Sizes::of(&project.path("images/console/keypad")), twin);
}

#[test]
#[ignore = "needs the Cortex-M targets and QEMU"]
fn the_examples_of_earlier_releases_are_in_step_and_build_by_their_aliases() {
    let examples = [("firmware", "firmware"), ("embassy", "keypad"), ("rtic", "tasks")];
    for (release, (name, package)) in ["second", "third"]
        .into_iter()
        .flat_map(|release| examples.map(|example| (release, example)))
    {
        let project = Project::frozen_example(release, name);
        let manifest = project.read("Cargo.toml");
        project.replace(
            "Cargo.toml",
            &format!("name = \"{package}\""),
            &format!("name = \"{release}_{package}\""),
        );
        toggle(&project, "sync --check").succeeds();
        toggle(&project, "check --allow unused").succeeds();
        let Ok(aliases) = std::fs::read_to_string(project.path(".cargo/boards.toml")) else {
            let board = manifest.split("[features]\n").nth(1).unwrap().split(' ').next().unwrap();
            let mut build =
                tests::firmware::cargo(&project, &format!("build --features {board}"), CORTEX_M3);
            build.succeeds().never_says("warning");
            continue;
        };
        // Each further chip would take a minute.
        let alias = aliases.lines().rfind(|line| line.starts_with("build-")).unwrap();
        let mut build = Command::new(std::env::var_os("FIRMWARE_CARGO").unwrap_or("cargo".into()));
        build.args([alias.split(' ').next().unwrap(), "--release"]).current_dir(project.dir());
        prepare(&mut build).succeeds().never_says("warning");
    }
}

#[test]
#[ignore = "needs the Cortex-M targets, QEMU and the ARM binutils"]
fn the_memory_follows_the_board_with_gnu_ld_and_with_flip_link() {
    let project = Project::example("firmware");
    let address = |symbol: &str| {
        let table =
            Command::new("arm-none-eabi-nm").arg(elf(CORTEX_M0, "firmware")).succeeds().stdout;
        let line =
            table.lines().find(|line| line.ends_with(&format!(" {symbol}"))).unwrap().to_owned();
        u32::from_str_radix(&line[..8], 16).unwrap() - 0x2000_0000
    };
    let linked_by = |linker: &std::path::Path| {
        let mut command = toggle(&project, "with hw_v1 run --release");
        command
            .env("CARGO_TARGET_THUMBV6M_NONE_EABI_LINKER", linker)
            .succeeds()
            .says("16 KiB of RAM");
    };
    linked_by("arm-none-eabi-ld".as_ref());
    assert_eq!(address("_stack_start"), 16 * 1024);

    // As the manual has it, for files with a `VAR`.
    let page = std::fs::read_to_string(root().join("docs/builds.md")).unwrap();
    let script = page
        .split("```")
        .find(|block| block.contains("// build.rs"))
        .unwrap()
        .split_once('\n')
        .unwrap()
        .1;
    let script = script.replace("toggle_macros", "toggle_rt");
    project.write("build.rs", script).replace("src/main.rs", "toggle_rt::linker_symbols!", "// ");
    project.append(
        "Cargo.toml",
        &format!("[build-dependencies]\ntoggle-rt.path = {:?}", root().join("toggle-rt")),
    );
    std::fs::remove_file(project.path("memory.x")).unwrap();
    let tools = root().join("target/tools");
    tests::cargo("install --quiet --debug --locked flip-link --root").arg(&tools).succeeds();
    linked_by(&tools.join("bin/flip-link"));
    // The stack is now below the variables, which end where the board's RAM does.
    assert!(
        address("_stack_start") <= address("__sbss")
            && (16 * 1024 - 8..=16 * 1024).contains(&address("__euninit"))
    );
}
