//! `FEATURES` and `CARGO`, in `sync`, `check`, `with` and the aliases.

use tests::{Project, Run, entry};

use crate::toggle;

const DEFAULTS: &str = "\
- {NAME: CHIP, DEFAULT: small, TYPE: OPTION, DECL: SYMBOL, BRIEF: ., FEATURES: [hal/@VALUE@]}
- {NAME: SCREEN, DEFAULT: no, TYPE: OPTION, DECL: MACRO_BOOL, BRIEF: ., FEATURES: ['dep:screen']}
- {NAME: TRIPLE, DEFAULT: '', TYPE: OPTION, DECL: MACRO_CHAR_ARRAY, BRIEF: ., CARGO: target}
- {NAME: RUNNER, DEFAULT: '', TYPE: OPTION, DECL: MACRO_CHAR_ARRAY, BRIEF: ., CARGO: runner}
- {NAME: FLAGS, DEFAULT: '', TYPE: OPTION, DECL: MACRO_CHAR_ARRAY, BRIEF: ., CARGO: rustflags}
- {NAME: LOG, DEFAULT: '', TYPE: OPTION, DECL: MACRO_CHAR_ARRAY, BRIEF: ., CARGO: env.BOARD_LOG}
";
const CHAR_IDS: &str = "\
- {CHAR_ID: HW_V1, BRIEF: .}
- {CHAR_ID: HW_V2, BRIEF: ., CHIP: large, SCREEN: yes, RUNNER: env RAN=board, LOG: $(touch x); it's $HOME}
- {CHAR_ID: HW_V3, BRIEF: ., BASED_ON: HW_V2, SCREEN: no}
";

fn add_crates(project: &Project, manifest: &str, up: &str) {
    project.write(
        "hal/Cargo.toml",
        "[package]\nname = 'hal'\nedition = '2024'\n[features]\nsmall = []\nlarge = []\nlog = []",
    );
    project.write("hal/src/lib.rs", "pub const IS_LARGE: bool = cfg!(feature = \"large\");");
    project
        .write("screen/Cargo.toml", "[package]\nname = 'screen'\nedition = '2024'")
        .write("screen/src/lib.rs", "pub const ON: bool = true;");
    project.append(
        manifest,
        &format!("hal.path = '{up}hal'\nscreen = {{ path = '{up}screen', optional = true }}\n"),
    );
}

pub fn project(name: &str) -> Project {
    let project = Project::new(name, &[]);
    add_crates(&project, "Cargo.toml", "");
    project.yaml(DEFAULTS, CHAR_IDS).write(
        "src/main.rs",
        r#"toggle_rt::toggles!("yaml");
fn main() {
    let screen = toggle_rt::when_active!(SCREEN, screen::ON, false);
    println!("{CHAR_NAME} {} {screen} {:?} {:?}", hal::IS_LARGE, option_env!("BOARD_LOG"), std::env::var("RAN").ok());
    let input = std::io::read_to_string(std::io::stdin()).unwrap();
    std::process::exit(input.parse().unwrap_or(0));
}"#,
    );
    project
}

#[test]
fn sync_writes_the_entries_and_takes_back_only_its_own() {
    let project = project("entries");
    project.replace(
        "Cargo.toml",
        "[features]\n",
        "[features]\nhw_v2 = [\n    'hal/log', # mine\n]\n",
    );
    let before = project.read("Cargo.toml");
    for command in ["sync --check", "check", "with hw_v1 build", "each build"] {
        toggle(&project, command)
            .run()
            .exits(1)
            .says("lacks the entry `hal/large` of the feature `hw_v2`");
    }
    toggle(&project, "sync").succeeds();
    let manifest = project.read("Cargo.toml");
    assert!(
        manifest.contains("'hal/log', # mine\n    \"hal/large\",\n    \"dep:screen\",\n]"),
        "{manifest}"
    );
    assert!(manifest.contains("hw_v3 = [\"hal/large\"] # characterization"));
    toggle(&project, "check").succeeds();
    toggle(&project, "sync --check").succeeds();

    project.yaml(&entry("SCREEN", "0", "OPTION", "BOOL"), "- {CHAR_ID: HW_V2, BRIEF: .}");
    toggle(&project, "with hw_v2 build").run().exits(1).says("still has the entry `hal/large`");
    toggle(&project, "sync").succeeds();
    assert_eq!(project.read("Cargo.toml"), before);
    project.cargo("check --features hw_v2").succeeds();
}

#[test]
fn with_and_the_aliases_give_cargo_the_whole_board() {
    let project = project("whole");
    let host =
        std::process::Command::new("rustc").args(["--print", "host-tuple"]).succeeds().stdout;
    let settings = format!("# Mine.\n[target.{}]\nrunner = ['env', 'RAN=user']\n", host.trim());
    project.write(".cargo/config.toml", &settings);
    project.replace(
        "yaml/char_ids.yaml",
        "CHIP: large",
        &format!("CHIP: large, TRIPLE: {}", host.trim()),
    );
    toggle(&project, "sync").succeeds();
    assert!(project.read(".cargo/config.toml").ends_with(&settings));
    for (board, expected) in [
        ("hw_v1", "HW_V1 false false None Some(\"user\")\n"),
        ("hw_v2", "HW_V2 true true Some(\"$(touch x); it's $HOME\") Some(\"board\")\n"),
    ] {
        assert_eq!(
            toggle(&project, &format!("with {board} -- run")).feed("7").exits(7).stdout,
            expected
        );
        // Over a runner that is an array, the alias calls the command.
        let mut alias = project.cargo(&format!("run-{board}"));
        alias.env("PATH", crate::search_path());
        assert_eq!(alias.current_dir(project.path("src")).succeeds().stdout, expected);
    }
    assert!(!project.path("x").exists());
}

#[test]
fn a_boards_flags_are_added_to_the_users() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = 'flags'\nedition = '2024'\n");
    project.write("src/main.rs", "fn main() { print!(\"{}\", cfg!(all(board, user))); }");
    project.yaml(DEFAULTS.lines().nth(4).unwrap(), "- {CHAR_ID: A, BRIEF: ., FLAGS: --cfg board}");
    for table in ["[build]", "[target.'cfg(all())']"] {
        for flags in ["'--cfg user'", "['--cfg', 'user']"] {
            project.write(".cargo/config.toml", format!("{table}\nrustflags = {flags}\n"));
            toggle(&project, "sync").succeeds();
            assert_eq!(toggle(&project, "with a run").succeeds().stdout, "true");
            assert_eq!(project.cargo("run-a").succeeds().stdout, "true", "{table} {flags}");
        }
    }
    assert_eq!(
        toggle(&project, "with a run").env("RUSTFLAGS", "--cfg user").succeeds().stdout,
        "true"
    );
}

#[test]
fn a_boards_flags_win_over_a_table_that_cargo_takes_later() {
    let project = Project::new("later", &[]);
    project.write(
        "src/main.rs",
        "toggle_rt::toggles!(\"yaml\"); fn main() { print!(\"{}\", cfg!(debug_assertions)); }",
    );
    let board = "- {CHAR_ID: A, BRIEF: ., FLAGS: -C debug-assertions=off}";
    project.yaml(DEFAULTS.lines().nth(4).unwrap(), board);
    for flags in ["'-Cdebug-assertions=on'", "['-C', 'debug-assertions=on']"] {
        project.write(".cargo/config.toml", format!("[target.'cfg(unix)']\nrustflags = {flags}\n"));
        toggle(&project, "sync").succeeds();
        let mut alias = project.cargo("run-a");
        alias.env("CARGO_TARGET_DIR", tests::root().join("target/flags"));
        assert_eq!(alias.succeeds().stdout, "false", "{flags}");
    }
}

#[test]
fn in_a_workspace_an_entry_goes_where_its_dependency_is() {
    let project = Project::example("workspace");
    add_crates(&project, "driver/Cargo.toml", "../");
    project.append(
        "board/yaml/defaults.yaml",
        &DEFAULTS.lines().take(2).collect::<Vec<_>>().join("\n"),
    );
    project.append(
        "board/yaml/char_ids.yaml",
        "- {CHAR_ID: HW_V9, BRIEF: ., CHIP: large, SCREEN: yes}",
    );
    project.append(
        "driver/src/lib.rs",
        "#[toggle(SCREEN)] const _: () = assert!(screen::ON && hal::IS_LARGE);",
    );
    toggle(&project, "sync").succeeds();
    toggle(&project, "sync --check").succeeds();
    project.cargo("check -p app --features hw_v9").succeeds();
    toggle(&project, "with hw_v9 tree -p app").succeeds().says("screen");
    toggle(&project, "with hw_v1 tree -p app").succeeds().never_says("screen");
}

#[test]
fn bad_input_changes_no_file() {
    for (file, old, new, message) in [
        ("yaml/defaults.yaml", "hal/@", "hall/@", "did you mean `hal`?"),
        ("yaml/char_ids.yaml", "CHIP: large", "CHIP: larg", "`hal` has no feature `larg`"),
        ("yaml/defaults.yaml", "dep:screen", "dep:hal", "to be optional"),
        ("yaml/defaults.yaml", "dep:screen", "hw_v1", "is the feature of a board"),
        (
            "yaml/defaults.yaml",
            "CARGO: runner",
            "CARGO: target",
            "`TRIPLE` and `RUNNER` have the same",
        ),
        ("yaml/defaults.yaml", "CARGO: runner", "CARGO: runer", "did you mean `runner`?"),
        ("yaml/defaults.yaml", "MACRO_BOOL", "VAR_BOOL", "`SCREEN` changes at run time"),
        (
            "Cargo.toml",
            "[features]",
            "[features]\nhw_v1 = []\nvia = ['hw_v1']\nhw_v3 = ['via']",
            "turns on `hw_v1`",
        ),
    ] {
        let project = project("refused");
        let manifest = project.replace(file, old, new).read("Cargo.toml");
        for command in ["sync", "check", "with hw_v1 build"] {
            toggle(&project, command).run().exits(1).says(message);
        }
        assert!(project.read("Cargo.toml") == manifest && !project.path(".cargo").exists());
    }
}

#[test]
fn the_target_decides_the_pointers_and_must_be_installed() {
    let project = project("targets");
    project.replace("yaml/char_ids.yaml", "SCREEN: no", "TRIPLE: msp430-none-elf");
    toggle(&project, "sync").succeeds();
    for command in ["with hw_v3 build", "each build"] {
        toggle(&project, command).run().exits(2).says("rustup target add msp430-none-elf");
    }
    toggle(&project, "each -- build --target other").run().exits(2).says("would not build it");
    project.append("yaml/defaults.yaml", &entry("FAR", "0x10000", "VALUE", "UINTPTR"));
    toggle(&project, "check --allow unused")
        .run()
        .exits(1)
        .says("16-bit")
        .says("`HW_V3`")
        .never_says("HW_V2");
}

#[test]
fn a_json_target_gives_the_pointers_their_size() {
    let project = project("described");
    project.replace("yaml/char_ids.yaml", "SCREEN: no", "TRIPLE: chips/tiny.json");
    project.append("yaml/defaults.yaml", &entry("FAR", "0x10000", "VALUE", "UINTPTR"));
    for width in ["16", "\"16\""] {
        project.write("chips/tiny.json", format!("{{\"target-pointer-width\": {width}}}"));
        toggle(&project, "check").current_dir(project.path("src")).run().exits(1).says("16-bit");
    }
}

#[test]
fn sync_adopts_the_entries_that_were_there_by_hand() {
    let project = project("adopted");
    project.replace("yaml/defaults.yaml", "['dep:screen']", "['dep:screen', fonts]");
    let by_hand = "[features]\nfonts = []\nhw_v1 = ['hal/small']\nhw_v2 = ['hal/large', 'dep:screen', 'fonts']\nhw_v3 = ['hal/large', 'fonts']";
    project.replace("Cargo.toml", "[features]", by_hand);
    let unwanted = "`hw_v3` turns on `fonts`";
    toggle(&project, "sync")
        .succeeds()
        .says("Adopted entry `fonts` of the feature `hw_v2`")
        .says(unwanted)
        .never_says("delete");
    toggle(&project, "check").succeeds().says(unwanted);
    project.cargo("build-hw_v3").succeeds().says(unwanted);
    toggle(&project, "set hw_v2 SCREEN=no").succeeds().says("run `cargo toggle sync`");
    toggle(&project, "sync").succeeds();
    assert!(project.read("Cargo.toml").contains("hw_v2 = ['hal/large']"));
    toggle(&project, "set hw_v2 CHIP=large").succeeds().never_says("sync");
}

#[test]
fn sync_writes_a_lost_or_conflicting_file_of_aliases_again() {
    let project = project("repaired");
    toggle(&project, "sync").succeeds();
    let aliases = project.read(".cargo/boards.toml");
    for broken in [
        None,
        Some(aliases.replace("[alias]", "<<<<<<< HEAD")),
        Some(format!("<<<<<<< HEAD\n{aliases}")),
    ] {
        std::fs::remove_file(project.path(".cargo/boards.toml")).unwrap();
        broken.map(|text| project.write(".cargo/boards.toml", text));
        toggle(&project, "sync").current_dir(project.path("src")).succeeds();
        assert_eq!(project.read(".cargo/boards.toml"), aliases);
    }
}
