//! Includes, parts and overlays, in builds and in each command.

use tests::{Project, Run};

use crate::toggle;

const DEFAULTS: &str = "\
- INCLUDE: options
- {NAME: UART, DEFAULT: NONE, TYPE: OPTION, DECL: SYMBOL, BRIEF: .}
- {NAME: ROWS, DEFAULT: [P1], TYPE: OPTION, DECL: SYMBOL_LIST, BRIEF: .}
- {NAME: RADIO, DEFAULT: NONE, TYPE: OPTION, DECL: SYMBOL, BRIEF: ., FEATURES: ['radio_@VALUE@']}
- {NAME: BAND, DEFAULT: low, TYPE: OPTION, DECL: SYMBOL, BRIEF: .}
- {NAME: TRACE, DEFAULT: no, TYPE: OPTION, DECL: MACRO_BOOL, BRIEF: ., FEATURES: [tracing]}
";
const CHAR_IDS: &str = "\
- {PART: CHIP, BRIEF: ., UART: U1, BAND: high}
- INCLUDE: boards
- {OVERLAY: LOUD, BRIEF: ., FITS: UART, LEVEL: 3, TRACE: yes, ROWS: [ROWS, P3]}
- {OVERLAY: AIR, BRIEF: ., RADIO: BAND}
";
const MAIN: &str = r#"toggle_rt::toggles!("yaml/");
#[toggle_rt::toggle]
fn main() {
    print!("{CHAR_NAME} {LEVEL} {:?}", [cfg!(feature = "tracing"), cfg!(feature = "radio_low"), cfg!(feature = "radio_high")].map(u8::from));
    #[toggle(CONTAINS(ROWS, P3))]
    print!(" {}", Port::UART.name());
}
enum Port { U1 }
impl Port { fn name(self) -> &'static str { "U1" } }
"#;

fn project(name: &str) -> Project {
    let project = Project::new(name, &["tracing", "radio_low", "radio_high"]);
    project.yaml(DEFAULTS, CHAR_IDS).write("src/main.rs", MAIN);
    project.write(
        "yaml/options/level.yaml",
        "NAME: LEVEL\nDEFAULT: 0\nTYPE: OPTION\nDECL: MACRO_UINT8\nBRIEF: .\nMAX: 5\n",
    );
    project.write(
        "yaml/boards/big.yaml",
        "# The first.\r\nCHAR_ID: BIG\r\nBRIEF: .\r\nBASED_ON: CHIP\r\n",
    );
    project.write("yaml/boards/small.yml", "CHAR_ID: SMALL\nBRIEF: .\nLEVEL: 1\n");
    project.write("mine.yaml", "OVERLAY: MINE\nBRIEF: .\nLEVEL: 0x3\n");
    toggle(&project, "sync").succeeds();
    project
}

#[test]
fn an_overlay_brings_its_features_or_stops_the_build() {
    let project = project("pieces_a");
    let manifest = project.read("Cargo.toml");
    assert!(
        manifest.contains("loud = [\"tracing\"] # overlay")
            && manifest.contains("air = [] # overlay"),
        "{manifest}"
    );
    let run = |features: &str| project.cargo(&format!("run -q --features {features}"));
    assert_eq!(run("big,loud").succeeds().stdout, "BIG 3 [1, 0, 0] U1");
    run("small,loud").run().says("the overlay `LOUD` does not fit `SMALL`");
    run("big,air").run().says("needs the feature `radio_high`").says("with BIG --overlay AIR");
    run("big").env("TOGGLE_OVERLAYS", "loud").run().says("needs the feature `tracing`");
    run("big").env("TOGGLE_OVERLAYS", "lout").run().says("did you mean `LOUD`?");
    run("big").env("TOGGLE_OVERLAYS", "mine.yaml").run().says("give the whole path");
    assert_eq!(
        run("big").env("TOGGLE_OVERLAYS", project.path("mine.yaml")).succeeds().stdout,
        "BIG 3 [0, 0, 0]"
    );
    let with = |arguments: &str| toggle(&project, &format!("with {arguments} -- run -q"));
    assert_eq!(with("small --overlay air").succeeds().stdout, "SMALL 1 [0, 1, 0]");
    assert_eq!(
        with("big --overlay air --overlay mine.yaml --overlay loud").succeeds().stdout,
        "BIG 3 [1, 0, 1] U1"
    );
    project.replace("mine.yaml", "0x3", "4");
    with("big --overlay mine.yaml --overlay loud")
        .run()
        .exits(1)
        .says("give `LEVEL` different values");

    project.replace("yaml/char_ids.yaml", "TRACE: yes, ", "");
    run("big,loud").run().says("turns on `tracing`").says("cargo toggle sync");
    project.replace("yaml/char_ids.yaml", "- {OVERLAY: AIR, BRIEF: ., RADIO: BAND}\n", "");
    toggle(&project, "sync").succeeds();
    assert!(!project.read("Cargo.toml").contains("air"));
}

#[test]
fn check_and_cover_try_each_overlay_on_each_board() {
    let project = project("pieces_b");
    toggle(&project, "check").succeeds();
    let cover = toggle(&project, "each --cover -- run -q").succeeds().stdout;
    assert!(cover.contains("BIG 3 [1, 0, 0] U1") && cover.contains("BIG+LOUD"), "{cover}");
    assert_eq!(toggle(&project, "each --overlay loud --list").succeeds().stdout, "BIG+LOUD\n");

    project.replace("yaml/char_ids.yaml", "FITS: UART, ", "");
    toggle(&project, "check")
        .run()
        .exits(1)
        .says("`UART` is `NONE`")
        .says("SMALL+LOUD")
        .never_says("BIG");
    project.append("yaml/boards/small.yml", "TRACE: yes\n").replace(
        "yaml/char_ids.yaml",
        "TRACE: yes",
        "TRACE: no",
    );
    toggle(&project, "check")
        .run()
        .exits(1)
        .says("an overlay may not take away the feature `tracing`");
    toggle(&project, "sync").succeeds();
    project.cargo("build --features small,loud").run().says("may not take away");
}

#[test]
fn the_commands_find_the_file_of_each_piece() {
    let project = project("pieces_c");
    let shown = toggle(&project, "show big --overlay loud").succeeds().stdout;
    let shown = shown.split_whitespace().collect::<Vec<_>>().join(" ");
    for row in [
        "UART U1 part CHIP yaml/char_ids.yaml:1",
        "ROWS [P1, P3] overlay LOUD yaml/char_ids.yaml:3",
    ] {
        assert!(shown.contains(row), "{shown}");
    }
    toggle(&project, "show small level").run().exits(2);
    toggle(&project, "show small LEVEL").succeeds().says("yaml/boards/small.yml:3");
    toggle(&project, "matrix --overlay loud").succeeds().says("BIG").never_says("SMALL");
    toggle(&project, "refs UART")
        .succeeds()
        .says("yaml/char_ids.yaml:3:")
        .says("only on `BIG+LOUD`");
    toggle(&project, "sync --overlay loud").run().exits(2);

    project.write(".gitignore", "Cargo.lock").commit();
    toggle(&project, "set big LEVEL=2").succeeds().says("Wrote yaml/boards/big.yaml");
    assert_eq!(
        project.read("yaml/boards/big.yaml"),
        "# The first.\r\nCHAR_ID: BIG\r\nBRIEF: .\r\nBASED_ON: CHIP\r\nLEVEL: 2\r\n"
    );
    toggle(&project, "unset big LEVEL").succeeds();
    toggle(&project, "set loud LEVEL=6").run().exits(1).says("above MAX");
    toggle(&project, "set loud LEVEL=4").succeeds().says("3 -> 4 on `BIG+LOUD`");
    toggle(&project, "diff --rev HEAD").succeeds().says("1 board: BIG+LOUD");
    assert_eq!(toggle(&project, "each --changed HEAD --list").succeeds().stdout, "BIG\n");
    toggle(&project, "set chip UART=U2").succeeds().says("U1 -> U2 on `BIG`");

    toggle(&project, "use big --overlay air").succeeds().says(r#"["big","air","radio_high"]"#);
    toggle(&project, "use small").succeeds().says(r#"["small"]"#).never_says("TOGGLE_");

    project.replace("src/main.rs", "{LEVEL}", "");
    toggle(&project, "retire LEVEL=1 --write").succeeds();
    assert_eq!(project.read("yaml/boards/small.yml"), "CHAR_ID: SMALL\nBRIEF: .\n");
    assert_eq!(project.read("yaml/options/level.yaml").trim(), "");
    toggle(&project, "check").succeeds();
}

#[test]
fn cargo_sees_a_new_file_after_sync() {
    let project = project("pieces_d");
    project.cargo("build --features big").succeeds();
    project.write("yaml/options/new.yaml", "NAME: 1");
    toggle(&project, "sync").run().exits(1).says("yaml/options/new.yaml:1");
    project.write("yaml/options/new.yaml", tests::entry("NEW", "1", "VALUE", "MACRO"));
    toggle(&project, "sync").succeeds();
    project.cargo("build --features big").succeeds().says("Compiling pieces_d");
    toggle(&project, "sync").succeeds();
    project.cargo("build --features big").succeeds().never_says("Compiling pieces_d");
}

#[test]
fn a_mistake_in_the_pieces_names_its_line() {
    let project = project("pieces_e");
    for (line, message) in [
        ("INCLUDE: bords", "cannot find `yaml/bords`"),
        ("INCLUDE: boards/small.yml", "is read twice"),
        ("INCLUDE: defaults.yaml", "is read twice"),
        ("INCLUDE: char_ids.yaml", "is included in a circle"),
        ("INCLUDE: [a, b]", "takes one path"),
        ("{INCLUDE: a, BRIEF: b}", "has no other field"),
        ("{PART: P, BRIEF: ., BASED_ON: BIG}", "only a board may be based on one"),
        ("{PART: P, BRIEF: ., BASED_ON: P}", "goes in a circle"),
        ("{PART: P, BRIEF: ., COLOUR: 1}", "unknown option `COLOUR`"),
        ("{PART: big, BRIEF: .}", "already called `BIG`"),
        ("{CHAR_ID: C, BRIEF: ., BASED_ON: LOUD}", "is an overlay, which is no base"),
        ("{OVERLAY: O, BRIEF: ., FITS: UATR}", "did you mean `UART`?"),
        ("{OVERLAY: O, BRIEF: ., FITS: UART == U9}", "is `U9` in no characterization"),
        ("{OVERLAY: O, BRIEF: ., FITS: CHAR_ID < SMALL}", "a new file changes its number"),
        (
            "{CHAR_ID: C, BRIEF: ., TRACE: 'CONTAINS(ROWS, P9)'}",
            "contains `P9` in no characterization",
        ),
        ("{CHAR_ID: C, BRIEF: ., TRACE: 'CONTAINS(UART, U1)'}", "takes a list and an entry"),
    ] {
        project.write("yaml/char_ids.yaml", format!("{CHAR_IDS}- {line}\n"));
        toggle(&project, "check --dir yaml")
            .run()
            .exits(1)
            .says(message)
            .says("yaml/char_ids.yaml:5");
    }
    project.write("yaml/char_ids.yaml", CHAR_IDS).write("mine.yaml", "CHAR_ID: C\nBRIEF: .");
    toggle(&project, "show big --overlay mine.yaml").run().exits(1).says("must hold one overlay");
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(".", project.path("yaml/boards/again")).unwrap();
        toggle(&project, "check")
            .run()
            .exits(1)
            .says("`yaml/boards/again` is included in a circle");
    }
}

#[test]
fn the_limit_on_size_counts_all_files() {
    let project = Project::empty();
    project.yaml("- INCLUDE: more", "- {CHAR_ID: A, BRIEF: .}");
    for name in ["a", "b", "c"] {
        project.write(&format!("yaml/more/{name}.yaml"), "#".repeat(11 << 20));
    }
    toggle(&project, "check --dir yaml").run().exits(1).says("past the limit of 32 MiB");
}

#[test]
fn a_second_base_that_undoes_the_first_is_advice() {
    let project = Project::empty();
    let boards = "- {CHAR_ID: PLAIN, BRIEF: ., N: 1}\n- {CHAR_ID: QUICK, BRIEF: ., BASED_ON: PLAIN, N: 2}\n\
        - {CHAR_ID: LIT, BRIEF: ., BASED_ON: PLAIN}\n- {CHAR_ID: BOTH, BRIEF: ., BASED_ON: [QUICK, LIT]}";
    project.yaml(&tests::entry("N", "0", "OPTION", "MACRO"), boards);
    toggle(&project, "check --dir yaml")
        .succeeds()
        .says("brings back `N` from `PLAIN`, and undoes what `QUICK` set");
    for (old, new) in [
        ("CHAR_ID: PLAIN", "PART: PLAIN"),
        ("LIT]", "LIT], N: 1"),
        ("PLAIN}", "PLAIN, N: 1}"),
        ("QUICK, LIT", "LIT, QUICK"),
    ] {
        project.write("yaml/char_ids.yaml", boards.replace(old, new));
        toggle(&project, "check --dir yaml").succeeds().says("0 findings");
    }
}
