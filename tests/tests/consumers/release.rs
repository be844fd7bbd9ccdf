//! The crates as they reach someone outside this checkout.

use std::process::Command;

use tests::{Project, Run, root};

const VERSION: &str = "0.1.0";

/// Builds the demo's source, a program with symbols and lists, and one of pieces, against
/// `toggle-rt`, given the end of a manifest.
fn run_demo(name: &str, dependencies: &str) {
    let project = Project::empty();
    let manifest = format!(
        "[package]\nname = \"{name}\"\nedition = \"2024\"\n[features]\nhw_v2 = []\n[dependencies]\n{dependencies}"
    );
    project
        .write("Cargo.toml", manifest)
        .copy("examples/demo/src", "src")
        .copy("examples/demo/yaml", "yaml");
    project
        .cargo("run --features hw_v2")
        .succeeds()
        .says("UART3 at 115200 baud")
        .never_says("warning");

    let (board, output) = tests::symbols::OUTPUTS[1];
    project.copy("tests/fixtures/symbols", "");
    let ran = project.cargo(&format!("run --features {board}")).succeeds();
    assert_eq!(ran.never_says("warning").stdout, output);

    project.yaml(
        "- {NAME: UART, DEFAULT: NONE, TYPE: OPTION, DECL: RECORD, BRIEF: ., FIELDS: {TX: {DECL: SYMBOL, UNIQUE: pins}}}
- {NAME: TRIM, DEFAULT: 0, TYPE: OPTION, DECL: VAR_INT8, BRIEF: ., LOCAL: true}",
        "- {PART: CHIP, BRIEF: ., UART: {TX: PA9}}\n- INCLUDE: boards\n- {OVERLAY: TRIMMED, BRIEF: ., TRIM: 3}",
    );
    project.write("yaml/boards/v2.yaml", "CHAR_ID: HW_V2\nBRIEF: .\nBASED_ON: CHIP").write(
        "src/main.rs",
        "toggle_rt::toggles!(\"yaml\");\ntoggle_rt::share_with_c!();
        #[toggle_rt::toggle(UART)] fn main() { print!(\"{} {TRIM}\", stringify!(UART_TX)); }",
    );
    let ran = project.cargo("run --features hw_v2").env("TOGGLE_OVERLAYS", "trimmed").succeeds();
    assert_eq!(ran.never_says("warning").stdout, "PA9 3");
}

#[test]
#[ignore = "slow"]
fn the_packaged_crates_do_the_main_job() {
    // Cargo takes a packaged version for immutable, so a target folder that is used again would
    // verify the code of an earlier run.
    let repository = Project::repository();
    let target = repository.path("target");
    let package = |arguments: &str| {
        let mut command = repository.cargo(&format!("package --locked {arguments}"));
        command.env("CARGO_TARGET_DIR", &target).succeeds().never_says("warning").stdout
    };
    package("--workspace --exclude toggle-server");
    // The server takes long to build, and its own tests do that. So it is enough that no file is lost.
    let packed = package("--list --package toggle-server");
    let mut tracked = Command::new("git");
    tracked.args(["ls-files", "src", "assets"]).current_dir(repository.path("toggle-server"));
    let tracked = tracked.succeeds().stdout;
    for file in tracked
        .lines()
        .filter(|file| file.starts_with("src") || repository_includes(&repository, file))
    {
        assert!(packed.lines().any(|line| line == file), "{file}");
    }

    let unpacked = Project::empty();
    let mut dependencies = format!("toggle-rt = \"{VERSION}\"\n[patch.crates-io]\n");
    for name in ["toggle-model", "toggle-gate", "toggle-macros", "toggle-rt"] {
        let archive = target.join(format!("package/{name}-{VERSION}.crate"));
        Command::new("tar").arg("-xzf").arg(archive).current_dir(unpacked.dir()).succeeds();
        assert!(unpacked.read(&format!("{name}-{VERSION}/LICENSE")).contains("MIT"));
        dependencies +=
            &format!("{name} = {{ path = {:?} }}\n", unpacked.path(&format!("{name}-{VERSION}")));
    }
    run_demo("from_packages", &dependencies);
    publish_a_library(&repository, &unpacked);
}

/// Serves the unpacked crates as a registry would, packages a library that needs them, and builds a
/// user of that.
fn publish_a_library(repository: &Project, registry: &Project) {
    let serve = |name: &str| {
        registry.write(&format!("{name}-{VERSION}/.cargo-checksum.json"), "{\"files\": {}}")
    };
    for name in ["toggle-model", "toggle-gate", "toggle-macros", "toggle-rt"] {
        assert!(serve(name).read(&format!("{name}-{VERSION}/README.md")).contains("Toggle"));
    }
    let library = Project::empty();
    let package = |name: &str| {
        format!(
            "[package]\nname = \"{name}\"\nversion = \"{VERSION}\"\nedition = \"2024\"\n[dependencies]\n"
        )
    };
    library.write(
        "Cargo.toml",
        package("ring")
            + &format!("toggle-macros = {{ path = {:?} }}", repository.path("toggle-macros")),
    );
    library.write("src/lib.rs", "toggle_macros::toggles!(\"yaml/\");");
    library.write("yaml/defaults.yaml", "- {NAME: DEPTH, DECL: usize, DEFAULT: 4}");
    library.cargo("vendor --respect-source-config --no-delete").arg(registry.dir()).succeeds();

    let source = format!(
        "[source.crates-io]\nreplace-with = \"served\"\n[source.served]\ndirectory = {:?}\n",
        registry.dir()
    );
    library
        .write(".cargo/config.toml", &source)
        .write("Cargo.toml", package("ring") + &format!("toggle-macros = \"{VERSION}\""));
    let target = repository.path("target");
    library.cargo("package --no-verify").env("CARGO_TARGET_DIR", &target).succeeds();
    let archive = target.join(format!("package/ring-{VERSION}.crate"));
    Command::new("tar").arg("-xzf").arg(archive).current_dir(registry.dir()).succeeds();
    serve("ring");

    let user = Project::empty();
    user.write(".cargo/config.toml", source)
        .write("Cargo.toml", package("user") + "ring = \"0.1\"");
    user.write("src/main.rs", "fn main() { print!(\"{}\", [0; ring::DEPTH].len()); }");
    let run =
        |name: &str| user.cargo("run").env("CARGO_TARGET_DIR", &target).env(name, "8").succeeds();
    assert_eq!(run("RING_DEPHT").says("did you mean `RING_DEPTH`?").stdout, "4");
    assert_eq!(run("RING_DEPTH").never_says("warning").stdout, "8");
}

#[test]
#[ignore = "slow"]
fn the_macros_and_the_command_install_from_git() {
    let (repository, prefix) = (Project::repository(), Project::empty());
    run_demo("from_git", &format!("toggle-rt = {{ git = {:?} }}", repository.url()));

    let mut install = prefix.cargo("install --debug --locked --root . cargo-toggle --git");
    install
        .arg(repository.url())
        .env("CARGO_TARGET_DIR", root().join("target/release-checks"))
        .succeeds();
    let search_path = std::env::split_paths(&std::env::var_os("PATH").unwrap()).collect::<Vec<_>>();
    let search_path =
        std::env::join_paths([vec![prefix.path("bin")], search_path].concat()).unwrap();

    let project = Project::empty();
    project.cargo("init --name newcomer --vcs none").succeeds();
    let toggle = |arguments: &str| {
        project.cargo(&format!("toggle {arguments}")).env("PATH", &search_path).succeeds()
    };
    toggle("init");
    assert!(project.read("Cargo.toml").contains(&format!("git = {:?}", repository.url())));
    project.append("src/main.rs", "toggle_rt::toggles!(\"yaml/\");");
    project.cargo("build --features hw_v2").succeeds().never_says("warning");

    project.append("yaml/defaults.yaml", &tests::entry("WORD", "u8", "OPTION", "SYMBOL"));
    project.append(
        "src/main.rs",
        "#[toggle_rt::toggle] const _: () = assert!(size_of::<WORD>() == 2);",
    );
    toggle("set HW_V2 WORD=u16");
    toggle("schema --out yaml");
    assert!(project.read("yaml/char_ids.schema.json").contains("\"WORD\""));
    toggle("with HW_V2 -- run").says("Hello, world!");
    toggle("check --allow unused");
    toggle("each --list").says("HW_V2");
    toggle("export-c --shared --out c");
}

/// Whether the server's source names a file, as `include_str!` does.
fn repository_includes(repository: &Project, file: &str) -> bool {
    let mut search = Command::new("git");
    search.args(["grep", "--quiet", "--fixed-strings", file, "toggle-server/src"]);
    search.current_dir(repository.dir()).run().code == Some(0)
}
