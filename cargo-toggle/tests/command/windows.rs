//! The command built for Windows, under Wine, against the same command here.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

use tests::{Project, Run, root};

use crate::toggle;

const TARGET: &str = "x86_64-pc-windows-gnu";

/// `HERE` is the project's whole path, which on Windows has a drive letter.
const LINES: [&str; 22] = [
    "check --dir conf/yaml",
    "check --dir HERE/conf/yaml --format json",
    "show --dir HERE/conf/yaml REV_B",
    "show --dir conf/yaml REV_B --overlay private/bench.yaml",
    "pins --dir conf/yaml REV_B",
    "matrix --dir conf/yaml --format csv",
    "matrix --dir conf/yaml/ --format html",
    "diff --dir conf/../conf/yaml REV_A REV_B",
    "refs --dir conf/yaml LED",
    "set --dir conf/yaml REV_B BAUD=19200",
    "set --dir HERE/conf/yaml REV_B LED=PA9",
    "unset --dir conf/yaml REV_A LED",
    "schema --dir conf/yaml --out s/deep",
    "schema --dir HERE/conf/yaml --out HERE/conf/yaml/schema",
    "export-c --dir conf/yaml --out HERE/c --list-inputs",
    "export-c --dir conf/yaml --out c --shared",
    "retire --dir conf/yaml NEW_UI=true",
    "retire --dir conf/yaml NEW_UI=true --write",
    "import --out imported old/a/defconfig HERE/old/b/defconfig",
    "show --dir nowhere/yaml REV_A",
    "cmake",
    "completions powershell",
];

fn project() -> Project {
    let project = Project::empty();
    for (file, text) in [
        ("conf/yaml/defaults.yaml", "- INCLUDE: ..\\radio\\options.yaml
- {NAME: LED, DEFAULT: NONE, TYPE: OPTION, DECL: SYMBOL, BRIEF: The LED., UNIQUE: pins}
- {NAME: TX, DEFAULT: PA9, TYPE: OPTION, DECL: SYMBOL, BRIEF: The port's pin., UNIQUE: pins}
- {NAME: NEW_UI, DEFAULT: true, TYPE: OPTION, DECL: MACRO_BOOL, BRIEF: The new menus., EXPIRES: 2020-01-01}\n"),
        ("conf/radio/options.yaml", "NAME: BAUD\nDEFAULT: 9600\nTYPE: OPTION\nDECL: VAR_UINT32\nBRIEF: The speed.\n"),
        ("conf/yaml/char_ids.yaml", "- INCLUDE: boards\n"),
        ("conf/yaml/boards/a.yaml", "CHAR_ID: REV_A\nBRIEF: The first.\nLED: PA5\n"),
        ("conf/yaml/boards/later/b.yaml", "CHAR_ID: REV_B\nBRIEF: The second.\nBASED_ON: REV_A\nLED: PB1 # green\n"),
        ("private/bench.yaml", "OVERLAY: BENCH\nBRIEF: On a desk.\nBAUD: 300\n"),
        ("conf/src/main.rs", "mod ui;\n\n#[toggle]\nfn main() {\n    blink(LED, TX, BAUD);\n}\n"),
        ("conf/src/ui.rs", "#[toggle(NEW_UI)]\nfn new() {}\n\n#[toggle(!NEW_UI)]\nfn old() {}\n"),
        ("old/a/defconfig", "CONFIG_USB=y\nCONFIG_SIZE=64\n"),
        ("old/b/defconfig", "# CONFIG_USB is not set\nCONFIG_SIZE=128\n"),
    ] {
        project.write(file, text.replace('\n', "\r\n"));
    }
    project
}

/// Every file, without the project's own path, and without the quotes that a drive's colon brings.
fn files(project: &Project, here: &str) -> BTreeMap<PathBuf, String> {
    let entries = walkdir::WalkDir::new(project.dir()).into_iter().map(Result::unwrap);
    let read = |path: &Path| {
        std::fs::read_to_string(path).unwrap().replace(here, "HERE").replace('\'', "")
    };
    let files = entries.filter(|entry| entry.file_type().is_file());
    files
        .map(|file| {
            (file.path().strip_prefix(project.dir()).unwrap().to_owned(), read(file.path()))
        })
        .collect()
}

#[test]
#[ignore = "needs Wine, MinGW and the Windows target"]
fn what_needs_no_cargo_says_and_writes_the_same_on_windows() {
    let built = root().join("target/windows");
    let mut build = tests::cargo(&format!("build --locked -p cargo-toggle --target {TARGET}"));
    build.current_dir(root()).env("CARGO_TARGET_DIR", &built).succeeds().never_says("warning");
    let folder = built.join(TARGET).join("debug");
    Command::new("x86_64-w64-mingw32-gcc")
        .arg(root().join("cargo-toggle/tests/fixtures/bcryptprimitives.c"))
        .args(["-shared", "-ladvapi32", "-o", "bcryptprimitives.dll"])
        .current_dir(&folder)
        .succeeds();
    let wine = |project: &Project| {
        let mut wine = Command::new("wine");
        wine.env("WINEPREFIX", built.join("wine")).env("WINEDEBUG", "-all").env_remove("CARGO");
        wine.current_dir(project.dir()).arg(folder.join("cargo-toggle.exe"));
        wine
    };
    let (unix, windows) = (project(), project());
    wine(&windows).arg("--version").succeeds();
    let (here, there) =
        (unix.dir().display().to_string(), format!("Z:{}", windows.dir().display()));
    for line in LINES {
        let words = || line.split(' ');
        let expected =
            toggle(&unix, "").args(words().map(|word| word.replace("HERE", &here))).run();
        let found = wine(&windows)
            .args(words().map(|word| word.replace("HERE", &there).replace('/', "\\")))
            .run();
        // Messages may spell a path either way, but never with a verbatim prefix, nor in both ways at once.
        let said = [&*found.stdout, &found.stderr].concat();
        let is_mixed =
            |word: &str| word.contains('/') && word.contains('\\') && word.contains("yaml");
        assert!(
            !said.contains(r"\\?\") && !said.split_whitespace().any(is_mixed),
            "{line}:\n{said}"
        );
        let words = |text: String, dir: &str| {
            let text = text.replace("\\\\", "/").replace('\\', "/").replace(dir, "HERE");
            text.split_whitespace().map(str::to_owned).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(words(said, &there), words(expected.stdout + &expected.stderr, &here), "{line}");
        assert_eq!(found.code, expected.code, "{line}");
        let (found, expected) = (files(&windows, &there), files(&unix, &here));
        for path in found.keys().chain(expected.keys()) {
            assert_eq!(found.get(path), expected.get(path), "{line}: {}", path.display());
        }
    }
    assert!(windows.read("conf/yaml/boards/later/b.yaml").ends_with("# green\r\nBAUD: 19200\r\n"));
    let advice =
        wine(&windows).args(["schema", "--dir", r"conf\yaml", "--out", r"s\deep"]).succeeds();
    advice.says("$schema=../../s/deep/defaults.schema.json");
}
