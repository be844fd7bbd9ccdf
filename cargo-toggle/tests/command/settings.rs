//! The aliases and `with` against cargo, among seeded settings of the user's.

#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use fastrand::Rng;
use tests::{Finished, Project, Run, root};

const DOTTED: &str = "thumbv8m.main-none-eabihf";
const DEFAULTS: &str = "\
- {NAME: TRIPLE, DEFAULT: '', TYPE: OPTION, DECL: MACRO_CHAR_ARRAY, BRIEF: ., CARGO: target}
- {NAME: NOTE, DEFAULT: '', TYPE: OPTION, DECL: MACRO_CHAR_ARRAY, BRIEF: ., CARGO: env.NOTE}
- {NAME: RUNNER, DEFAULT: '', TYPE: OPTION, DECL: MACRO_CHAR_ARRAY, BRIEF: ., CARGO: runner}
- {NAME: FLAGS, DEFAULT: '', TYPE: OPTION, DECL: MACRO_CHAR_ARRAY, BRIEF: ., CARGO: rustflags}
";
/// It prints the `--cfg`s that the program is compiled with, and the variable.
const WRAPPER: &str = r#"#!/bin/sh
case "$*" in *"--crate-name merged "*)
    for word; do case "$word" in by_*) echo "seen flag $word" >&2;; esac; done
    echo "seen variable $NOTE" >&2;;
esac
exec "$@"
"#;
const RUNNER: &str = "#!/bin/sh\nwhile [ $# -gt 1 ]; do echo \"seen runner $1\" >&2; shift; done\n";

struct Case {
    project: Project,
    target: Option<String>,
    folder: &'static str,
    variables: Vec<(String, String)>,
    /// What the board must add or replace, as the scripts print it.
    flags: Vec<String>,
    runner: Vec<String>,
    has_note: bool,
}

fn host() -> String {
    Command::new("rustc").args(["--print", "host-tuple"]).succeeds().stdout.trim().to_owned()
}

/// The settings of one folder. Cargo merges no string with an array, so `forms` hold for all.
fn settings(random: &mut Rng, name: &str, triple: &str, forms: [bool; 3]) -> String {
    let [are_flags_arrays, is_runner_array, is_variable_table] = forms;
    let words = |words: &[&str], is_array: bool| {
        if is_array { format!("{words:?}") } else { format!("'{}'", words.join(" ")) }
    };
    let flags = |table: &str| words(&["--cfg", &format!("by_{name}_{table}")], are_flags_arrays);
    let runner = |table: &str| words(&["show", &format!("{name}_{table}")], is_runner_array);
    let variable = if is_variable_table {
        format!("{{ value = '{name}', force = {} }}", random.bool())
    } else {
        format!("'{name}'")
    };
    let lines = [
        format!("build.rustflags = {}", flags("build")),
        format!("target.{triple}.rustflags = {}", flags("triple")),
        format!("target.'cfg(not(windows))'.rustflags = {}", flags("cfg")),
        format!("target.'cfg(windows)'.rustflags = {}", flags("windows")),
        format!("target.{triple}.runner = {}", runner("triple")),
        format!("target.'cfg(not(windows))'.runner = {}", runner("cfg")),
        format!("env.NOTE = {variable}"),
    ];
    let chosen = lines
        .into_iter()
        .enumerate()
        .filter(|(index, _)| random.u8(..if *index == 0 { 3 } else { 6 }) == 0);
    chosen.map(|(_, line)| line + "\n").collect()
}

impl Case {
    fn new(seed: u64) -> Self {
        let (mut random, project) = (Rng::with_seed(seed), Project::empty());
        let target =
            [None, Some(host()), Some(host()), Some(DOTTED.to_owned())][random.usize(..4)].clone();
        let triple = target.clone().unwrap_or_else(host);
        // Flags for the host would build the macros anew each time, and the other target has no `core`.
        let has_macros = target == Some(host());
        let (dependency, source) = match &target {
            _ if has_macros => (
                format!("toggle-rt.path = {:?}", root().join("toggle-rt")),
                "toggle_rt::toggles!(\"yaml\"); fn main() {}",
            ),
            Some(_) => (String::new(), "#![feature(no_core)] #![no_core] #![no_main]"),
            None => (String::new(), "fn main() {}"),
        };
        project.write(
            "app/Cargo.toml",
            format!("[package]\nname = 'merged'\nedition = '2024'\n[dependencies]\n{dependency}"),
        );
        project
            .write("app/Cargo.lock", std::fs::read(root().join("Cargo.lock")).unwrap())
            .write("app/src/main.rs", source);
        for (path, text) in
            [("bin/wrap", WRAPPER), ("bin/show", RUNNER), ("app/tools/show", RUNNER)]
        {
            std::fs::set_permissions(
                project.write(path, text).path(path),
                PermissionsExt::from_mode(0o755),
            )
            .unwrap();
        }
        let forms = [(); 3].map(|()| random.bool());
        for (folder, name) in [("", "parent"), ("app/", "own"), ("app/src/", "below")] {
            if name == "own" || random.u8(..3) == 0 {
                project.write(
                    &format!("{folder}.cargo/config.toml"),
                    settings(&mut random, name, &triple, forms),
                );
            }
        }
        let prefix = format!("CARGO_TARGET_{}", triple.to_uppercase().replace(['-', '.'], "_"));
        let variables = [
            ("RUSTFLAGS".to_owned(), "--cfg by_variable"),
            ("CARGO_BUILD_RUSTFLAGS".to_owned(), "--cfg by_build_variable"),
            (format!("{prefix}_RUSTFLAGS"), "--cfg by_triple_variable"),
            (format!("{prefix}_RUNNER"), "show variable"),
            ("NOTE".to_owned(), "shell"),
        ];
        let variables = variables.into_iter().filter(|_| has_macros && random.u8(..6) == 0);
        let variables = variables.map(|(name, value)| (name, value.to_owned())).collect();
        let folder = ["app", "app/src"][random.usize(..2)];
        let mut case = Self {
            project,
            target,
            folder,
            variables,
            flags: Vec::new(),
            runner: Vec::new(),
            has_note: random.bool(),
        };
        case.write_board(&mut random, forms[1]);
        case
    }

    fn write_board(&mut self, random: &mut Rng, may_have_spaces: bool) {
        let mut defaults = DEFAULTS.to_owned();
        let mut board = format!(
            "CHAR_ID: B\nBRIEF: .\nTRIPLE: '{}'\n",
            self.target.as_deref().unwrap_or_default()
        );
        board += if self.has_note { "NOTE: the board\n" } else { "" };
        let mut set = |name: &str, words: &[&str]| {
            if words.iter().any(|word| word.contains(' ')) {
                let declared = |default, decl| {
                    format!("{name}, DEFAULT: {default}, TYPE: OPTION, DECL: {decl}")
                };
                defaults = defaults.replace(
                    &declared("''", "MACRO_CHAR_ARRAY"),
                    &declared("[]", "CONST_CHAR_ARRAY_LIST"),
                );
                let quoted = words.iter().map(|word| format!("'{word:?}'"));
                board += &format!("{name}: [{}]\n", quoted.collect::<Vec<_>>().join(", "));
            } else {
                board += &format!("{name}: {}\n", words.join(" "));
            }
        };
        if let Some(flag) =
            [None, Some("by_board"), Some("by_board"), Some("by_board=\"a b\"")][random.usize(..4)]
        {
            set("FLAGS", &["--cfg", flag]);
            self.flags.push(flag.to_owned());
        }
        if self.target.as_deref() == Some(DOTTED) || random.u8(..4) > 0 {
            let word = if may_have_spaces && random.bool() { "the board" } else { "board" };
            set("RUNNER", &[if random.u8(..5) == 0 { "tools/show" } else { "show" }, word]);
            self.runner.push(word.to_owned());
        }
        self.project.write("app/yaml/defaults.yaml", defaults);
        self.project.write("app/yaml/char_ids.yaml", format!("- {}", board.replace('\n', "\n  ")));
    }

    fn cargo(&self, arguments: &str) -> Finished {
        let tool = std::path::Path::new(env!("CARGO_BIN_EXE_cargo-toggle")).parent().unwrap();
        let path = format!(
            "{}:{}:{}",
            self.project.path("bin").display(),
            tool.display(),
            std::env::var("PATH").unwrap()
        );
        let mut cargo = self.project.append("app/src/main.rs", "").cargo(arguments);
        cargo.current_dir(self.project.path(self.folder)).envs(self.variables.iter().cloned());
        cargo.env("CARGO_TARGET_DIR", root().join("target/settings")).env("RUSTC_BOOTSTRAP", "1");
        cargo.env("PATH", path).env("RUSTC_WRAPPER", "wrap").run()
    }
}

/// The flags, the variable and the runner's arguments.
fn seen(ran: &Finished) -> [Vec<String>; 3] {
    ["seen flag ", "seen variable ", "seen runner "].map(|start| {
        ran.stderr.lines().filter_map(|line| Some(line.strip_prefix(start)?.to_owned())).collect()
    })
}

fn compare(seeds: std::ops::Range<u64>) {
    let (count, mut refused, mut handed_over) = (seeds.clone().count(), 0, 0);
    for seed in seeds {
        let case = Case::new(seed);
        println!("seed {seed}");
        case.cargo("toggle sync").exits(0);
        case.cargo("toggle sync --check").exits(0);
        let target =
            case.target.as_ref().map(|target| format!("--target {target}")).unwrap_or_default();
        let [own_flags, variable, runner] =
            seen(&case.cargo(&format!("run --features b {target}")));

        // `with` would ask for the other target to be installed.
        let named = if target.contains(DOTTED) { &*target } else { "" };
        let with = case.cargo(&format!("toggle with B -- run {named}"));
        if with.stderr.contains("cannot put the board's runner") {
            // Cargo would join the user's runner and the board's.
            assert!(!named.is_empty() || case.runner == ["the board"]);
            case.cargo(&format!("run-b {named}")).exits(2).says("cannot put the board's runner");
            refused += 1;
            continue;
        }
        let with = seen(&with.exits(0).never_says("as the YAML has it"));
        let (of_board, others): (Vec<_>, Vec<_>) =
            with[0].iter().cloned().partition(|flag| flag.starts_with("by_board"));
        assert_eq!((others, &of_board), (own_flags, &case.flags));
        assert_eq!(with[1], if case.has_note { vec!["the board".to_owned()] } else { variable });
        assert_eq!(with[2], if case.runner.is_empty() { runner } else { case.runner.clone() });

        let hands_over = case.project.read("app/.cargo/boards.toml").contains("\"toggle\"");
        let alias = case.cargo(&format!("run-b {}", if hands_over { named } else { "" }));
        if alias.code == Some(0) {
            assert_eq!(seen(&alias), with, "{}", alias.stderr);
        } else {
            assert!(!case.variables.is_empty(), "{}", alias.stderr);
            alias.says("use `cargo toggle with B");
            refused += 1;
        }
        handed_over += usize::from(hands_over);
    }
    println!("of {count} aliases, {refused} refuse and {handed_over} hand over to `with`");
    assert!(2 * (refused + handed_over) < count);
}

#[test]
fn rustc_and_the_runner_get_the_same_by_both_ways() {
    compare(0..16);
}

#[test]
#[ignore = "slow"]
fn they_get_the_same_among_more_settings() {
    compare(16..std::env::var("TOGGLE_PROJECTS").map_or(50, |count| count.parse().unwrap()));
}
