//! A library with options, as its author and its users meet it.

use std::process::Command;

use tests::{Project, Run, root};

const OPTIONS: &str = "- {NAME: RING_DEPTH, DECL: usize, DEFAULT: 4, MIN: 2, MAX: 7919}
- {NAME: VERBOSE, DECL: bool, DEFAULT: false}
";

/// A program in a folder that also holds the library `NAME-driver`.
fn with_driver(name: &str, library: &str, main: &str) -> Project {
    let project = Project::new(name, &[]).with_macros_alone();
    let manifest =
        project.read("Cargo.toml").replace(&format!("\"{name}\""), &format!("\"{name}-driver\""));
    project.write("driver/Cargo.toml", manifest).write("driver/yaml/defaults.yaml", OPTIONS);
    project.write("driver/src/lib.rs", library).write("src/main.rs", main);
    project.append(
        "Cargo.toml",
        &format!("driver = {{ package = \"{name}-driver\", path = \"driver\" }}\n"),
    );
    project
}

#[test]
fn a_gate_in_an_exported_macro_never_reads_the_callers_option_for_the_librarys() {
    let mood = "#[macro_export] macro_rules! mood {
        () => { toggle_macros::when_active!(VERBOSE, \"loud\", \"quiet\") };
        ($name:ident) => { toggle_macros::when_active!($name, \"loud\", \"quiet\") };
    }";
    let main = "toggle_macros::toggles!(\"yaml\", default = A); fn main() { print!(\"{}\", driver::mood!()); }";
    let project = with_driver("moody", mood, main);
    project.yaml("- {NAME: VERBOSE, DECL: bool, DEFAULT: true}", "- CHAR_ID: A");
    // A crate with no options can only mean the caller's.
    assert_eq!(project.cargo("run").succeeds().stdout, "loud");
    project.append("driver/src/lib.rs", "\ntoggle_macros::toggles!(\"yaml\");");
    project.cargo("run").run().exits(101).says("would read `VERBOSE` of the calling crate");
    project.replace("src/main.rs", "mood!()", "mood!(VERBOSE)");
    assert_eq!(project.cargo("run").succeeds().stdout, "loud");
}

#[test]
fn its_users_hear_of_variables_that_do_not_work_and_read_of_those_that_do() {
    let project = with_driver("told", "toggle_macros::toggles!(\"yaml\");", "fn main() {}");
    project.append(
        "driver/yaml/defaults.yaml",
        "- {NAME: QUEUE, DECL: u8, DEFAULT: 1, DEPRECATED: Set RING_DEPTH.}",
    );
    let build = |name: &str| project.cargo("build").env(name, "8").succeeds();
    build("TOLD_DRIVER_RING_DEPHT").says("did you mean `TOLD_DRIVER_RING_DEPTH`?");
    build("TOLD_DRIVER_MIRROR").never_says("warning");
    build("TOLD_DRIVER_QUEUE").says("sets a deprecated option of `told-driver`: Set RING_DEPTH.");

    project.cargo("doc --no-deps --package told-driver").succeeds().never_says("warning");
    let page = root().join("target/consumers/doc/told_driver/constant.RING_DEPTH.html");
    let page = std::fs::read_to_string(page).unwrap();
    for text in ["TOLD_DRIVER_RING_DEPTH", "MIN: 2", "MAX: 7919", "Default: <code>4"] {
        assert!(page.contains(text), "{text}");
    }
}

#[test]
fn expansions_pass_the_strictest_lints() {
    const LIBRARY: &str = "//! A driver.
#![no_std]
#![forbid(deprecated, unsafe_code, missing_docs)]
#![deny(warnings, clippy::pedantic)]
HOME::toggles!(\"yaml\");

/// Gates in every form.
#[HOME::toggle(RING_DEPTH > 1)]
#[HOME::toggle_attr(!VERBOSE, inline)]
#[must_use]
pub fn sum() -> u32 {
    let mut sum = HOME::when_active!(VERBOSE, 1, 2);
    #[toggle_each]
    {
        sum += STEPS;
    }
    #[toggle(VERBOSE)]
    {
        sum += 1;
    }
    sum + u32::from(HOME::is_active!(VERBOSE))
}

/// With a value for when it is off.
#[HOME::toggle(VERBOSE, else = 0)]
#[must_use]
pub fn level() -> u8 {
    3
}
";
    let more = "- {NAME: STEPS, DECL: [u32], DEFAULT: [1, 2000000]}\n- {NAME: CLOCK, DECL: u64, DEFAULT: 48000000}
- {NAME: TWICE(x), DECL: MACRO_u32, DEFAULT: x * 2, TYPE: VALUE}\n";
    let projects = [
        ("toggle_rt", Project::new("strict", &[])),
        ("toggle_macros", Project::new("stricter", &[]).with_macros_alone()),
    ];
    for (home, project) in projects {
        project
            .write("yaml/defaults.yaml", [OPTIONS, more].concat())
            .write("src/lib.rs", LIBRARY.replace("HOME", home));
        project.cargo("clippy --all-targets").succeeds();
    }
}

#[test]
fn an_optional_dependency_does_not_select_an_overlay_unnoticed() {
    let main = "toggle_macros::toggles!(\"yaml\"); fn main() {}";
    let project = with_driver("clash", "", main);
    project.replace("Cargo.toml", "path = \"driver\"", "path = \"driver\", optional = true");
    project.replace(
        "Cargo.toml",
        "[features]",
        "[features]\nbare = []\nprobed = [\"driver/fast\"]",
    );
    project.replace(
        "driver/Cargo.toml",
        "[features]",
        "[features]\nfast = [] # characterization of it",
    );
    project.yaml(OPTIONS, "- CHAR_ID: BARE\n- CHAR_ID: PROBED\n- {OVERLAY: DRIVER, VERBOSE: true}");
    let clash = "the optional dependency `driver` selects the overlay `DRIVER`";
    project.cargo("build --features probed").run().exits(101).says(clash);
    project.cargo("build --features bare,driver").succeeds().says(clash);
    project.cargo("build --features bare").succeeds().never_says("warning");
}

#[test]
fn a_static_library_is_warned_as_a_program_is() {
    let project = Project::new("linked", &["a"]).with_macros_alone();
    project.append("Cargo.toml", "[lib]\ncrate-type = [\"staticlib\"]\n");
    project.yaml("- {NAME: NOTE, DECL: str, CARGO: env.NOTE}", "- {CHAR_ID: A, NOTE: loud}");
    project.write("src/lib.rs", "toggle_macros::toggles!(\"yaml\");");
    project.cargo("build --features a").succeeds().says("`NOTE` is not set");
}

#[test]
fn rustc_alone_builds_it() {
    let main = "toggle_macros::toggles!(\"yaml\", default = SMALL); fn main() { print!(\"{CHAR_NAME} {}\", driver::RING_DEPTH); }";
    let project = with_driver("bare", "toggle_macros::toggles!(\"yaml\");", main);
    project.yaml("", "- CHAR_ID: SMALL\n- CHAR_ID: LARGE");
    let messages = project.cargo("build --message-format json").succeeds().stdout;
    let macros = messages.split('"').find(|text| text.contains("libtoggle_macros-")).unwrap();
    let rustc = |arguments: &str, folder: &str| {
        let mut rustc = Command::new("rustc");
        rustc
            .args(["--edition=2024", &format!("--extern=toggle_macros={macros}")])
            .args(arguments.split(' '));
        rustc.current_dir(project.dir()).env("CARGO_MANIFEST_DIR", folder);
        rustc.env_remove("CARGO_PKG_NAME").env_remove("CARGO_PRIMARY_PACKAGE");
        rustc
    };
    let library = "--crate-type=lib --crate-name=driver driver/src/lib.rs";
    rustc(library, "driver").succeeds().says("CARGO_PKG_NAME is not set");
    rustc(library, "driver")
        .env("CARGO_PKG_NAME", "driver")
        .env("DRIVER_RING_DEPTH", "8")
        .succeeds();

    project.write("arguments", "--crate-type=bin\n--extern=driver=libdriver.rlib\nsrc/main.rs");
    let folder = std::path::Path::new(macros).parent().unwrap();
    let program =
        |board: &str| rustc("@arguments -L", ".").arg(folder).env("TOGGLE_CHAR_ID", board).run();
    program("LAGRE").exits(1).says("did you mean `LARGE`?");
    program("LARGE").exits(0);
    assert_eq!(Command::new(project.path("main")).succeeds().stdout, "LARGE 8");

    project.write("driver/src/lib.rs", "toggle_macros::toggles!(\"options\");");
    rustc(library, "")
        .env_remove("CARGO_MANIFEST_DIR")
        .run()
        .exits(1)
        .says("set CARGO_MANIFEST_DIR");
}

#[test]
#[ignore = "needs the folder with Rust 1.90's programs that TOGGLE_OLDEST_RUST names"]
fn the_oldest_compiler_builds_and_runs_a_consumer() {
    let folder = std::path::PathBuf::from(std::env::var_os("TOGGLE_OLDEST_RUST").unwrap());
    let project = Project::new("oldest", &["hw_v2"]);
    project.replace(
        "Cargo.toml",
        "toggle-rt = {",
        "toggle-rt = { features = [\"device\", \"std\", \"defmt\"],",
    );
    project.copy("examples/demo/src", "src").copy("examples/demo/yaml", "yaml");
    let cargo = |arguments: &str| {
        let mut cargo = Command::new(folder.join("cargo"));
        cargo
            .args(arguments.split(' '))
            .current_dir(project.dir())
            .env("RUSTC", folder.join("rustc"));
        cargo.env("CARGO_TARGET_DIR", root().join("target/oldest")).succeeds()
    };
    Command::new(folder.join("rustc")).arg("-V").succeeds().says("rustc 1.90.");
    cargo("run --features hw_v2").says("UART3 at 115200 baud").never_says("warning");
}
