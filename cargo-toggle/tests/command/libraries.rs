//! Values that come from outside: `ENV`, and the options of libraries.

use std::process::Command;

use tests::{Project, Run, root};

use crate::toggle;

const LIBRARY: &str = "toggle_rt::toggles!(\"yaml/\");";

fn library(project: &Project, folder: &str, name: &str, toggle_rt: &str) {
    let manifest = format!(
        "[package]\nname = '{name}'\nversion = '1.0.0'\nedition = '2024'\n[dependencies]\ntoggle-rt = {toggle_rt}\n"
    );
    project
        .write(&format!("{folder}/Cargo.toml"), manifest)
        .write(&format!("{folder}/src/lib.rs"), LIBRARY);
    project.write(
        &format!("{folder}/yaml/defaults.yaml"),
        entry("LEN", "4", "OPTION", "MACRO_UINT8") + "  MAX: 64\n",
    );
}

/// A toggle whose default is YAML, and so may be a list.
fn entry(name: &str, default: &str, kind: &str, decl: &str) -> String {
    format!("- NAME: {name}\n  DEFAULT: {default}\n  TYPE: {kind}\n  DECL: {decl}\n  BRIEF: .\n")
}

fn by_path() -> String {
    format!("{{ path = {:?} }}", root().join("toggle-rt"))
}

#[test]
fn the_example_has_plain_constants_and_a_group() {
    let project = Project::example("library");
    // The third release's example has the same names, and both share a target folder.
    project.replace("app/Cargo.toml", "\"station\"", "\"todays_station\"");
    project.replace("queue/Cargo.toml", "publish", "version = \"0.2.0\"\npublish");
    for command in ["sync --check", "check", "check -p queue"] {
        toggle(&project, command).succeeds();
    }
    let run = |arguments: &str| {
        project
            .cargo(arguments)
            .env("PATH", crate::search_path())
            .succeeds()
            .never_says("warning")
            .stdout
    };
    assert_eq!(
        run("run-gateway -q"),
        "GATEWAY keeps [3, 4, 5, 6, 7, 8, 9, 10]\nsending by radio\n"
    );
    assert_eq!(
        run("run -q --features sensor,link_wire,chatty"),
        "SENSOR keeps [1, 2, 3, 4]\nsending by wire to guest\n"
    );
    project.cargo("build --features sensor,link_radio").run().exits(101).says("does not fit");
}

#[test]
fn the_example_of_the_third_release_sets_its_librarys_options() {
    let project = Project::frozen_example("third", "library");
    toggle(&project, "sync --check").succeeds();
    toggle(&project, "check").succeeds();
    toggle(&project, "check -p queue").succeeds();
    let run = |arguments: &str| project.cargo(arguments).succeeds().never_says("warning").stdout;
    assert_eq!(run("run-gateway -q"), "GATEWAY keeps [3, 4, 5, 6, 7, 8, 9, 10]\n");
    assert_eq!(
        run("run-sensor -q --features chatty"),
        "SENSOR keeps [1, 2, 3, 4]\nsending to guest\n"
    );
    assert!(run("test -p queue --lib").contains("2 passed"));
    project
        .cargo("build --features gateway")
        .succeeds()
        .says("`QUEUE_LEN` is not set, and should be `8`");
    project
        .cargo("build -p queue")
        .env("QUEUE_LEN", "65")
        .run()
        .says("in the variable `QUEUE_LEN`, 65 is above MAX");

    toggle(&project, "set sensor queue/LEN=65").run().exits(1).says("`queue` refuses this");
    toggle(&project, "set sensor queue/LENN=2").run().exits(1).says("did you mean `LEN`?");
    toggle(&project, "set sensor quue/LEN=2").run().exits(1).says("did you mean `queue`?");
    toggle(&project, "set sensor queue/LEN=2").succeeds().says("cargo toggle sync");
    project.cargo("run-sensor").run().says("older than the YAML");
    toggle(&project, "sync").succeeds();
    toggle(&project, "with sensor -- run -q").succeeds().says("SENSOR keeps [1, 2]");
    toggle(&project, "show gateway queue/LEN")
        .succeeds()
        .says("8 (RAM_KB / 8)")
        .says("part LARGE_CHIP");
    toggle(&project, "export-c --out c").succeeds();
    assert!(!project.read("c/include/characterizations/gateway.h").contains("queue"));

    project.append("queue/yaml/defaults.yaml", &entry("UNSET", "0", "OPTION", "MACRO_BOOL"));
    toggle(&project, "schema --out out").succeeds();
    assert!(project.read("out/char_ids.schema.json").contains("\"queue/UNSET\""));

    std::fs::remove_file(project.path("app/yaml/char_ids.yaml")).unwrap();
    project
        .cargo("build --features sensor")
        .run()
        .exits(101)
        .says("cannot find `yaml/char_ids.yaml`");
    toggle(&project, "check -p station").run().exits(1).says("has no `char_ids.yaml`");
}

#[test]
fn every_kind_of_value_reaches_a_library_as_it_was_meant() {
    let project = Project::new("outside_a", &[]);
    library(&project, "lib", "outside-lib", &by_path());
    let options = [
        ("TEXT", "a", "MACRO_CHAR_ARRAY"),
        ("NOTE", "a", "VAR_CHAR_ARRAY"),
        ("WORD", "u8", "SYMBOL"),
        ("NAMES", "[]", "CONST_CHAR_ARRAY_LIST"),
        ("GAINS", "[]", "CONST_FLOAT_LIST"),
    ];
    for (name, default, decl) in options {
        project.append("lib/yaml/defaults.yaml", &entry(name, default, "OPTION", decl));
    }
    project.append("lib/src/lib.rs", "#[toggle_rt::toggle] pub type Word = WORD;");
    project.append("Cargo.toml", "outside-lib.path = 'lib'\n").yaml(
        &(entry("OWN", "u32", "OPTION", "SYMBOL") + &entry("LIST", "['a, \"b\"', c]", "OPTION", "CONST_CHAR_ARRAY_LIST")),
        "- {CHAR_ID: A, BRIEF: ., outside-lib/LEN: 2 * 8, outside-lib/TEXT: 1.10, outside_lib/NOTE: 2024-01-01,\n   \
        outside-lib/WORD: OWN, outside-lib/NAMES: LIST, outside-lib/GAINS: [0.5, -1]}",
    );
    let print = "print!(\"{LEN} {TEXT} {NOTE} {} {NAMES:?} {GAINS:?}\", size_of::<Word>())";
    project.write("src/main.rs", format!("{LIBRARY} fn main() {{ use outside_lib::*; {print} }}"));
    toggle(&project, "sync").succeeds();
    assert_eq!(
        project.cargo("run-a -q").succeeds().stdout,
        r#"16 1.10 2024-01-01 4 ["a, \"b\"", "c"] [0.5, -1.0]"#
    );
    toggle(&project, "check").succeeds();
}

#[test]
fn the_variables_are_not_meant_for_a_dependencys_own_boards() {
    let project = Project::new("outside_b", &[]);
    library(&project, "lib", "with_boards", &by_path());
    project.write("lib/yaml/char_ids.yaml", "- {CHAR_ID: OWN, BRIEF: ., LEN: 9}").replace(
        "lib/src/lib.rs",
        "\")",
        "\", default = OWN)",
    );
    project.append("Cargo.toml", "with_boards.path = 'lib'\n");
    project.yaml(
        &entry("N", "0", "OPTION", "MACRO"),
        "- {CHAR_ID: A, BRIEF: .}\n- {OVERLAY: O, BRIEF: .}",
    );
    project.write(
        "src/main.rs",
        format!("{LIBRARY} fn main() {{ print!(\"{{N}} {{}}\", with_boards::LEN) }}"),
    );
    project.write("mine.yaml", "{OVERLAY: MINE, BRIEF: ., N: 1}");
    let overlays = std::env::join_paths(["o".into(), project.path("mine.yaml")]).unwrap();
    let run = || {
        project.cargo("run -q").env("TOGGLE_CHAR_ID", "A").env("TOGGLE_OVERLAYS", &overlays).run()
    };
    assert_eq!(run().exits(0).stdout, "1 9");
    project.write("src/main.rs", "toggle_rt::use_toggles!(with_boards); fn main() {}");
    run()
        .exits(101)
        .says("in `with_boards`, TOGGLE_CHAR_ID names `A`, which is not a characterization");
}

#[test]
fn the_value_of_a_variable_is_shown_nowhere() {
    let project = Project::new("outside_c", &["a"]);
    let defaults = [
        entry("KEY", "none", "OPTION", "VAR_CHAR_ARRAY") + "  ENV: OUTSIDE_KEY\n  MAX_LEN: 12\n",
        entry("PIN", "0", "OPTION", "MACRO_UINT16") + "  ENV: OUTSIDE_PIN\n",
        entry("COPY", "PIN", "VALUE", "CONST_INT16"),
    ];
    project.yaml(&defaults.concat(), "- {CHAR_ID: A, BRIEF: ., PIN: 1}");
    let main = "#[toggle_rt::toggle] fn main() { print!(\"{KEY} {COPY}\"); #[toggle(PIN == 7351)] print!(\"!\"); }";
    project.write("src/main.rs", format!("{LIBRARY} {main}"));
    let set = |mut command: Command, pin: &str| {
        command.env("OUTSIDE_KEY", "zq\\\"\n PIN é").env("OUTSIDE_PIN", pin).run()
    };
    assert_eq!(set(project.cargo("run -q --features a"), "7351").stdout, "zq\\\"\n PIN é 7351!");
    assert_eq!(set(project.cargo("run -q --features a"), "").stdout, "zq\\\"\n PIN é 1");
    for wrong in ["47351", "97351", "7351x"] {
        for command in [
            project.cargo("build --features a"),
            toggle(&project, "check"),
            toggle(&project, "show a"),
        ] {
            set(command, wrong)
                .says("with the variable `OUTSIDE_PIN` as it is")
                .never_says("7351\n")
                .never_says(wrong);
        }
    }
    for arguments in ["show a", "matrix --format json", "check"] {
        set(toggle(&project, arguments), "7351").exits(0).never_says("zq").never_says("7351");
    }
    toggle(&project, "check").succeeds();
    set(toggle(&project, "show a PIN"), "7351").says("variable OUTSIDE_PIN");
    set(toggle(&project, "export-c --out c"), "7351").exits(0);
    assert!(project.read("c/include/characterizations/a.h").contains("7351"));

    project.append("yaml/defaults.yaml", "  CARGO: env.COPY\n");
    toggle(&project, "check").run().says("`COPY` depends on the variable `OUTSIDE_PIN`");
    project.replace("yaml/defaults.yaml", "  MAX_LEN: 12\n", "");
    toggle(&project, "check").run().says("needs `MAX_LEN`");
}

#[test]
#[ignore = "slow"]
fn libraries_from_a_package_and_from_git_take_the_boards_options() {
    let project = Project::new("outside_d", &[]);
    let patch = format!("[patch.crates-io]\ntoggle-rt = {}\n", by_path());
    let [source, repository] = [(); 2].map(|()| Project::empty());
    library(&source, ".", "packaged", "'0.1'");
    source
        .write(".cargo/config.toml", &patch)
        .cargo("package --no-verify --exclude-lockfile")
        .succeeds();
    let archive = root().join("target/consumers/package/packaged-1.0.0.crate");
    Command::new("tar").arg("-xzf").arg(archive).current_dir(project.dir()).succeeds();
    library(&repository, ".", "fetched", "'0.1'");
    let dependencies = format!(
        "packaged.path = 'packaged-1.0.0'\nfetched.git = {:?}\n{patch}",
        repository.commit().url()
    );
    project
        .append("Cargo.toml", &dependencies)
        .yaml("", "- {CHAR_ID: A, BRIEF: ., packaged/LEN: 5, fetched/LEN: 6}");
    project.write(
        "src/main.rs",
        format!("{LIBRARY} fn main() {{ print!(\"{{}} {{}}\", packaged::LEN, fetched::LEN) }}"),
    );
    toggle(&project, "sync").succeeds();
    assert_eq!(project.cargo("run-a").succeeds().stdout, "5 6");
    toggle(&project, "set a fetched/LEN=65").run().exits(1).says("above MAX");
    toggle(&project, "set a fetched/LEN=7").succeeds();
    toggle(&project, "sync").succeeds();
    let again = project
        .cargo("run-a")
        .succeeds()
        .says("Compiling fetched")
        .never_says("Compiling packaged");
    assert_eq!(again.never_says("Compiling toggle").stdout, "5 7");
}

#[test]
#[ignore = "fetches crates"]
fn smoltcp_and_defmt_rtt_get_a_boards_values() {
    let project = Project::new("outside_e", &[]);
    let dependencies = "smoltcp = { version = '0.12', default-features = false, features = ['medium-ip', 'proto-ipv4', 'socket-udp'] }\ndefmt-rtt = '1'\n";
    project.append("Cargo.toml", dependencies).yaml(
        &entry("PORTS", "3", "OPTION", "MACRO_UINT8"),
        "- {CHAR_ID: A, BRIEF: ., smoltcp/IFACE_MAX_ADDR_COUNT: PORTS + 2, defmt-rtt/BUFFER_SIZE: 3 * 512}",
    );
    project.write("src/main.rs", format!("{LIBRARY} const _: () = assert!(smoltcp::config::IFACE_MAX_ADDR_COUNT == 5); fn main() {{}}"));
    toggle(&project, "sync").succeeds();
    let messages = toggle(&project, "with a -- check --message-format json").succeeds().stdout;
    let mut messages =
        messages.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    let script = messages
        .find(|message| message["out_dir"].as_str().is_some_and(|path| path.contains("defmt-rtt")))
        .unwrap();
    let constants =
        std::fs::read_to_string(format!("{}/consts.rs", script["out_dir"].as_str().unwrap()))
            .unwrap();
    assert!(constants.contains("= 1536"), "{constants}");
    toggle(&project, "check").succeeds();
}
