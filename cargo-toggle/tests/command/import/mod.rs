//! `import`, judged by what gcc makes of the files before and of the export after.

mod constants;
mod gates;
mod kconfig;
mod layout;

use std::collections::BTreeSet;
use std::process::Command;

use tests::{Finished, Project, Run};

use crate::toggle;

fn cc(project: &Project, arguments: &str, source: &str) -> String {
    let mut cc = Command::new("cc");
    cc.args(arguments.split_whitespace()).args(["-x", "c", "-"]).current_dir(project.dir());
    cc.feed(source).exits(0).stdout
}

/// Imports the files, and asserts that each board has what its header had. A board is a name, a file and that header.
#[track_caller]
fn round_trip(project: &Project, boards: &[(&str, &str, &str)], lost: &[&str]) -> Finished {
    let files = boards.iter().map(|board| board.1).collect::<Vec<_>>().join(" ");
    let imported = toggle(project, &format!("import --out yaml {files}")).succeeds();
    toggle(project, "check --dir yaml").succeeds();
    toggle(project, "export-c --dir yaml --out c").succeeds();
    let names = |source: &str| {
        let lines = cc(project, "-E -dM", source);
        lines
            .lines()
            .map(|line| line.split([' ', '(']).nth(1).unwrap().to_owned())
            .collect::<BTreeSet<_>>()
    };
    let system = names("#include <stdint.h>\n#include <stdbool.h>");
    let all = boards
        .iter()
        .flat_map(|board| &names(&format!("#include \"{}\"", board.2)) - &system)
        .collect::<BTreeSet<_>>();
    // A macro with parameters takes the arguments, and any other leaves them.
    let probes = all
        .iter()
        .filter(|it| !lost.contains(&it.as_str()))
        .map(|it| format!("#ifdef {it}\n\"{it}\" @ {it} @ {it}(1, 2)\n#endif\n"));
    let probes = "#undef __LINE__\n".to_owned() + &probes.collect::<String>();
    for (board, _, header) in boards {
        let [before, after] = [header, "c/include/toggle.h"].map(|file| {
            let text = cc(
                project,
                &format!("-E -P -DCHAR_ID={board}"),
                &format!("#include \"{file}\"\n{probes}"),
            );
            text.lines().filter(|line| line.contains("\" @")).map(str::to_owned).collect::<Vec<_>>()
        });
        // The host's `long` is not the firmware's, so that only the sign counts for an integer.
        let mut proof =
            "#define KIND(x) _Generic(+(x), float: 2, double: 3, default: 0 * (x) - 1 < 0)\n"
                .to_owned();
        assert_eq!(before.len(), after.len(), "{board}: {before:#?} {after:#?}");
        let changed = before.iter().zip(&after).filter(|(old, new)| old != new);
        let changed =
            changed.map(|(old, new)| [old, new].map(|it| it.split(" @").collect::<Vec<_>>()));
        let changed = changed.collect::<Vec<_>>();
        for [old, new] in &changed {
            assert_eq!(old[0], new[0]);
            // Text for C may hold another macro, whose new spelling is proved on its own line.
            let is_respelt = |[a, b]: &[Vec<&str>; 2]| {
                a[1] != old[1] && old[2].replacen(a[1].trim(), b[1].trim(), 1) == new[2]
            };
            let (name, a, b) = (old[0], old[1].trim(), new[1].trim());
            let bare = |text: &str| text.replace(' ', "");
            if changed.iter().any(is_respelt) || (a != b && bare(a) == bare(b)) {
                continue;
            }
            assert_ne!(a, b, "{board}: {old:?} {new:?}");
            let entries = |text: &str| {
                text.trim_matches(['{', '}', ',', ' '])
                    .split(',')
                    .map(|it| it.trim().to_owned())
                    .collect::<Vec<_>>()
            };
            assert_eq!(entries(a).len(), entries(b).len(), "{board}: {old:?} {new:?}");
            for (a, b) in entries(a).iter().zip(entries(b)).filter(|(a, b)| *a != b) {
                if a.trim_matches(['(', ')']) == b.trim_matches(['(', ')']) {
                    continue;
                }
                proof += &if a.trim_start_matches('(').starts_with('"') {
                    format!("_Static_assert(!__builtin_strcmp({a}, {b}), {name});\n")
                } else {
                    format!(
                        "_Static_assert(({a}) == ({b}) && KIND({a}) == KIND({b}) && 3 * {a} == 3 * {b}, {name});\n"
                    )
                };
            }
        }
        cc(project, "-fsyntax-only", &proof);
    }
    imported
}

fn decls(project: &Project, names: &str) -> String {
    let defaults = project.read("yaml/defaults.yaml");
    let decl = |name| {
        defaults
            .split(&format!("NAME: {name}\n"))
            .nth(1)
            .unwrap()
            .split("DECL: ")
            .nth(1)
            .unwrap()
            .lines()
            .next()
            .unwrap()
    };
    names.split(' ').map(decl).collect::<Vec<_>>().join(" ")
}

#[test]
fn real_headers_keep_their_definitions() {
    let project = Project::empty();
    project.copy("cargo-toggle/tests/fixtures/import", "");
    project.write("4in1.h", project.read("4in1.h").replace('\n', "\r\n"));
    let boards = [
        ("ALPHA", "a/alpha/config.h"),
        ("BETA_V2", "a/beta-v2/config.h"),
        ("BOARD_4IN1", "4in1.h"),
        ("BOARD_STM32G474", "stm32g474.h"),
        ("BOARD_ALPHA", "Alpha.h"),
    ];
    round_trip(&project, &boards.map(|(name, file)| (name, file, file)), &["ALPHA_H", "CHAR_NAME"])
        .says("`4in1` of 4in1.h is renamed `BOARD_4IN1`")
        .says("`TESTING` is renamed")
        .says("`CHAR_NAME` is not carried over")
        .says("include guards");
    assert_eq!(
        decls(&project, "USE_GYRO DEBUG_ON HSE CLOCK DMA OFFSET SCALE LABEL"),
        "MACRO_bool MACRO_bool MACRO_u8 MACRO_u32 MACRO_u8 MACRO_i32 MACRO_f32 MACRO_str"
    );
    assert_eq!(
        decls(&project, "LED_PIN led_pin METER BOARD_NAME CS_PIN TIMERS SUM BEEPER"),
        "SYMBOL SYMBOL MACRO_u8 SYMBOL SYMBOL MACRO_bool MACRO_u8 SYMBOL"
    );
    let defaults = project.read("yaml/defaults.yaml");
    assert!(
        defaults.contains("NAME: HSE\n  DECL: MACRO_u8\n  DEFAULT: 8\n")
            && defaults.contains("NAME: led_pin\n  DECL: SYMBOL\n  DEFAULT: NONE\n")
    );
    assert!(project.read("yaml/char_ids.yaml").contains("HSE: 8 # The crystal in MHz\n"));
    assert!(!defaults.contains("INT8_MAX"));

    toggle(&project, "import --out yaml 4in1.h").run().exits(2).says("exists");
    project.write("bad.h", "#error no such board");
    toggle(&project, "import --out other 4in1.h bad.h").run().exits(2).says("no such board");
    toggle(&project, "import --out other 4in1.h")
        .env("CC", "no-such-cc")
        .run()
        .exits(2)
        .says("no-such-cc");
    assert!(!project.path("other").exists() && project.read("yaml/defaults.yaml") == defaults);
    toggle(&project, "import --out other 4in1.h").env("CC", "cc -DREVISION_B").succeeds();
    toggle(&project, "show --dir other BOARD_4IN1 HSE").succeeds().says("25");
}

#[test]
fn what_is_imported_gates_rust() {
    let project = Project::new("imported", &["alpha"]);
    project.copy("cargo-toggle/tests/fixtures/import", "");
    toggle(&project, "import --out yaml a/alpha/config.h a/beta-v2/config.h 4in1.h").succeeds();
    let main = "toggle_rt::toggles!(\"yaml\"); const PA5: u8 = 5;
        #[toggle_rt::toggle(USE_GYRO && HSE < 9)] fn main() { print!(\"{} {CLOCK}\", LED_PIN); }";
    project.write("src/main.rs", main);
    assert_eq!(
        project.cargo("run --features alpha").succeeds().never_says("warning").stdout,
        "5 48000000"
    );
}

#[test]
fn any_mix_of_definitions_comes_back() {
    let bodies = [
        "",
        "0",
        "1",
        "-1",
        "255",
        "0x80000000",
        "7U",
        "5000000000",
        "(1 << 4)",
        "1+2",
        "2.5",
        "1e3f",
        "'x'",
        "\"\"",
        "\"a: #b\"",
        "\"\\033\"",
        "\"a\" \"b\"",
        "08",
        "010",
        "PA5",
        "NONE",
        "M1",
        "M2",
        "M3",
        "type",
        "(M4)",
        "M5 == PB1",
        "&x",
        "[1]",
        "{ 1, 2 }",
        "!y",
        "a ? b : c",
        "yes",
        "null",
        "~",
        "B1",
        "@VALUE@",
        "UNDEFINED",
        "(PA5)",
        "(M1 * 2)",
        "(~0U)",
        "(1 << 31)",
        "{ 1, 2.5 }",
        "{ PA1, 0 }",
        "{ M2, 7U, }",
        "(&x)",
        "f(1, 2)",
        "0.0",
        "1_000",
        "__LINE__",
    ];
    (0..6).for_each(|seed| mix_comes_back(&bodies, seed));
}

fn mix_comes_back(bodies: &[&str], seed: u64) {
    println!("seed {seed}");
    let (project, mut random) = (Project::empty(), fastrand::Rng::with_seed(seed));
    let mut headers = [String::new(), String::new(), String::new()];
    for n in 0..400 {
        let near = random.usize(..bodies.len());
        for header in &mut headers {
            let body = bodies[(near + random.usize(..2)) % bodies.len()];
            *header += &match random.u8(..30) {
                0..6 => String::new(),
                6 => format!("#define M{n}(a, ...) {body} a\n"),
                _ => format!("#define M{n} {body}\n"),
            };
        }
    }
    let boards = [("B0", "b0.h"), ("BOARD_B1", "b1.h"), ("B2", "b2.h")];
    boards.iter().zip(&headers).for_each(|(board, text)| _ = project.write(board.1, text));
    round_trip(&project, &boards.map(|(name, file)| (name, file, file)), &[])
        .never_says("not carried over");
}

#[test]
fn a_header_that_asks_about_the_compiler_gets_a_warning() {
    let project = Project::empty();
    project.write("host.h", "#if defined(__arm__) || \\\n __linux__\n#define FAST 1\n#endif\n");
    project.write("one.h", "#include \"host.h\"\n").write("two.h", "#ifndef __cplusplus\n#endif\n");
    toggle(&project, "import --out yaml one.h two.h")
        .succeeds()
        .says("Warning one.h tests `__arm__`, `__linux__`")
        .never_says("two.h tests");
    toggle(&project, "import --out both one.h two.h host.h")
        .succeeds()
        .says("Warning one.h and 1 more test `__arm__`, `__linux__`");
}

#[test]
fn the_export_can_be_included_from_assembly() {
    let project = Project::empty();
    project.write("one.h", "#define STACK 0x1000\n#define TOP 0x80000000\n#define ROWS {1, 2}\n");
    toggle(&project, "import --out yaml one.h").succeeds();
    let variable = "- {NAME: GAIN, DEFAULT: 1, TYPE: OPTION, DECL: VAR_UINT8, BRIEF: .}\n";
    project.append("yaml/defaults.yaml", variable);
    toggle(&project, "export-c --dir yaml --out c").succeeds();
    project.write("start.S", "#include \"toggle.h\"\n.data\n.long STACK, TOP\n");
    for line in
        ["cc -c -Ic/include -DCHAR_ID=ONE start.S", "objcopy -O binary -j .data start.o data"]
    {
        let (program, arguments) = line.split_once(' ').unwrap();
        Command::new(program).args(arguments.split(' ')).current_dir(project.dir()).succeeds();
    }
    let words = [0x1000u32, 0x8000_0000].map(u32::to_ne_bytes);
    assert_eq!(std::fs::read(project.path("data")).unwrap(), words.concat());
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_shows_progress() {
    let project = Project::empty();
    project.write("one.h", "#define A 2\n").write("two.h", "#define A 3\n");
    let line = format!("'{}' import --out yaml one.h two.h", env!("CARGO_BIN_EXE_cargo-toggle"));
    let mut script = Command::new("script");
    script.args(["-qec", &line, "/dev/null"]).current_dir(project.dir());
    script.succeeds().says("Reading 2 of 2 files");
    toggle(&project, "import --out piped one.h two.h").succeeds().never_says("Reading");
}
