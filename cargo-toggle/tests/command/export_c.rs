use std::process::Command;

use serde_json::Value;
use tests::conformance::{cases, upstream_example};
use tests::{Finished, Project, Run, entry};

use crate::toggle;

const STRICT: &str = "-Wall -Wextra -Werror -pedantic -Ic/include";

const JSON_STRING: &str = r#"#define json(text) { putchar('"'); \
    for (const char *c = text; *c; c++) printf((*c >= 0 && *c < ' ') || *c == '"' || *c == '\\' ? "\\u%04x" : "%c", *c); \
    putchar('"'); }
"#;

pub fn tool(project: &Project, line: &str) -> Command {
    let mut words = line.split_whitespace();
    let mut command = Command::new(words.next().unwrap());
    command.args(words).current_dir(project.dir());
    command
}

/// Builds `main.c` as C with the exported source, and runs it.
fn run_c(project: &Project, characterization: &str) -> Finished {
    tool(
        project,
        &format!(
            "gcc -std=c99 {STRICT} -DCHAR_ID={characterization} main.c c/src/toggle.c -o main"
        ),
    )
    .succeeds();
    Command::new(project.path("main")).succeeds()
}

fn main_c(body: &str) -> String {
    format!(
        "#include <stdio.h>\n#include <string.h>\n#include \"toggle.h\"\nint main(void) {{\n{body}\nreturn 0; }}\n"
    )
}

#[test]
fn every_conformance_value_is_the_same_in_c_and_cpp() {
    for case in cases() {
        let project = Project::empty();
        toggle(&project, "export-c --out c --dir").arg(&case.dir).succeeds();
        for name in case.characterizations() {
            let print = |(toggle, value): (&str, &Value)| {
                let (format, argument) = match value {
                    Value::String(_) => {
                        return format!("printf(\",\\\"{toggle}\\\":\"); json({toggle});\n");
                    }
                    Value::Bool(_) => ("%s", format!("{toggle} ? \"true\" : \"false\"")),
                    _ if ["FLOAT", "DOUBLE"].iter().any(|ty| case.decl(toggle).ends_with(ty)) => {
                        ("%.17e", format!("(double){toggle}"))
                    }
                    _ if value.is_u64() => ("%llu", format!("(unsigned long long){toggle}")),
                    _ => ("%lld", format!("(long long){toggle}")),
                };
                format!("printf(\",\\\"{toggle}\\\":{format}\", {argument});\n")
            };
            project.write(
                "main.c",
                main_c(
                    &(JSON_STRING.to_owned() + &case.values(name).map(print).collect::<String>()),
                ),
            );
            let printed = run_c(&project, name).stdout;
            case.check(name, &serde_json::from_str(&format!("{{{}}}", &printed[1..])).unwrap());

            tool(
                &project,
                &format!("g++ {STRICT} -DCHAR_ID={name} -xc c/src/toggle.c -xc++ main.c -o main"),
            )
            .succeeds();
            assert_eq!(Command::new(project.path("main")).succeeds().stdout, printed);
        }
    }
}

fn exported() -> Project {
    let project = Project::empty();
    project.copy("cargo-toggle/tests/fixtures/c", "");
    toggle(&project, "export-c --dir yaml --out c").succeeds();
    project
}

#[test]
fn macros_variables_templates_and_test_support() {
    let project = exported();
    assert_eq!(run_c(&project, "HW_V2").stdout, "HW_V2: 20 columns, 40 cells, gain 6\n");
    assert_eq!(
        run_c(&project, "CHAR_ID_TEST").stdout,
        "CHAR_ID_TEST: 16 columns, 32 cells, gain 6\n"
    );

    let source = project.read("c/src/characterizations/char_id_test.c");
    assert_eq!(
        source.lines().skip(2).take(3).collect::<Vec<_>>(),
        ["#define FIRST_LINE 1", "#include <string.h>", ""]
    );
    // A build that compiles every file it finds works too.
    let all =
        "c/src/toggle.c c/src/characterizations/hw_v2.c c/src/characterizations/char_id_test.c";
    tool(&project, &format!("gcc {STRICT} -DCHAR_ID=HW_V2 main.c {all} -o main")).succeeds();

    project.write("main.c", main_c("BAUD = 1;"));
    tool(&project, "gcc -Ic/include -DCHAR_ID=HW_V2 -c main.c").run().exits(1).says("read-only");
}

#[test]
fn char_id_selects_or_is_refused() {
    let project = exported();
    project.write("main.c", main_c("puts(CHAR_NAME);"));
    let compile = |flag: &str| {
        tool(&project, &format!("gcc -Ic/include {flag} main.c c/src/toggle.c -o main")).run()
    };
    compile("").exits(0).says("#warning");
    assert_eq!(Command::new(project.path("main")).succeeds().stdout, "CHAR_ID_TEST\n");
    for wrong in ["0", "3", "HW_V7"] {
        compile(&format!("-DCHAR_ID={wrong}")).exits(1).says("#error");
    }
}

#[test]
fn only_changed_files_are_written_and_never_a_users() {
    let project = exported();
    let modified = |file: &str| std::fs::metadata(project.path(file)).unwrap().modified().unwrap();
    let kept =
        ["c/include/toggle.h", "c/src/toggle.c", "c/include/characterizations/char_id_test.h"];
    let before = kept.map(modified);
    project.replace("yaml/char_ids.yaml", "COLS: 20", "COLS: 24");
    toggle(&project, "export-c --dir yaml --out c").succeeds().says("6 files to c, 1 changed");
    assert_eq!(kept.map(modified), before);

    project
        .replace("yaml/char_ids.yaml", "HW_V2", "HW_V3")
        .write("c/src/characterizations/hw_v3.c", "mine");
    toggle(&project, "export-c --dir yaml --out c")
        .run()
        .exits(2)
        .says("was not written by this command");
    assert_eq!(kept.map(modified), before);
    std::fs::rename(
        project.path("c/src/characterizations/hw_v3.c"),
        project.path("c/src/characterizations/mine.c"),
    )
    .unwrap();
    toggle(&project, "export-c --dir yaml --out c").succeeds();
    assert!(!project.path("c/src/characterizations/hw_v2.c").exists());
    assert_eq!(project.read("c/src/characterizations/mine.c"), "mine");
}

/// Has a compiler assert that random formulas, over variables and as macros with parameters, give
/// the model's values.
fn random_formulas_agree(compiler: &str, width: &str) {
    let (project, mut random) = (Project::empty(), fastrand::Rng::with_seed(6));
    let variables = [
        ("A", "-7", "INT8", "int8_t"),
        ("B", "4000000000", "UINT32", "uint32_t"),
        ("C", "200", "CHAR", "unsigned char"),
        ("D", "-3", "INT64", "int64_t"),
        ("E", "40000", "UINT16", "uint16_t"),
    ];
    let (mut defaults, mut checks) = (String::new(), "#include \"toggle.h\"\n".to_owned());
    for (name, value, decl, ty) in variables {
        defaults += &entry(name, value, "OPTION", &format!("VAR_{decl}"));
        checks += &format!("#define {name} (({ty}){value})\n");
    }
    let (board, mut formulas) = ("- {CHAR_ID: X, BRIEF: .}", String::new());
    let names = ["A", "B", "C", "D", "E", "E", "1UL", "3L", "(long)E", "ULONG_MAX", "INT_MAX"];
    let drawn = (0..900).map(|_| tests::expressions::random(&mut random, &names, 3));
    for (index, text) in ["E * 1000 + 0U", "~(1UL << (C - 197))"]
        .map(str::to_owned)
        .into_iter()
        .chain(drawn)
        .enumerate()
    {
        let formula = entry(&format!("F{index}"), &text, "VALUE", "MACRO");
        let sources = toggle_model::Sources::from_bytes(
            (defaults.clone() + &formula).as_bytes(),
            board.as_bytes(),
        );
        let config = std::sync::Arc::new(toggle_model::Config::load(sources.unwrap()).0);
        let resolved = config.resolve(0, toggle_model::PointerWidth::parse(width).unwrap()).0;
        // avr-gcc's `double` has 32 bits.
        let is_portable = width != "16" || !(text.contains("double") || text.contains("float"));
        if let (Some(toggle_model::Value::Int(value, _)), true) = (resolved.value(5), is_portable) {
            formulas += &(formula + &entry(&format!("G{index}(A, E)"), &text, "VALUE", "MACRO"));
            for code in [format!("F{index}"), format!("G{index}(A, E)")] {
                checks += &format!(
                    "_Static_assert((unsigned long long){code} == {}ULL, {text:?});\n",
                    *value as u64
                );
            }
        }
    }
    assert!(checks.lines().count() > 600 && checks.contains("F1 ==") && checks.contains("F0 =="));
    project.yaml(&(defaults + &formulas), board).write("main.c", checks);
    toggle(&project, &format!("export-c --dir yaml --out c --pointer-width {width}")).succeeds();
    tool(
        &project,
        &format!("{compiler} -w -std=gnu11 -Ic/include -DCHAR_ID=X -c main.c c/src/toggle.c"),
    )
    .succeeds();
}

#[test]
fn formulas_give_the_models_values_on_the_host() {
    random_formulas_agree("gcc", "32");
}

#[test]
#[ignore = "needs avr-gcc and arm-none-eabi-gcc"]
fn formulas_give_the_models_values_whatever_size_an_int_has() {
    random_formulas_agree("avr-gcc -mmcu=atmega328p", "16");
    random_formulas_agree("arm-none-eabi-gcc -ffreestanding", "32");
}

#[test]
#[ignore = "needs TOGGLE_UPSTREAM_EXAMPLE"]
fn the_upstream_example_can_be_set_and_reset_in_c() {
    let project = Project::empty();
    toggle(&project, "export-c --out c --dir").arg(upstream_example().unwrap()).succeeds();
    let print = "printf(\"%d %.3s \", LCD_SIZE == LCD_2004, CLIENT_NAME);";
    let body = format!(
        "LCD_COLS = 20; LCD_LINES = 4; strcpy(CLIENT_NAME, \"new\"); {print} testing_reset_toggles(); {print}"
    );
    project.write("main.c", main_c(&body));
    assert_eq!(run_c(&project, "CHAR_ID_TEST").stdout, "1 new 0 XXX ");
}

#[test]
#[ignore = "needs CMake"]
fn cmake_builds_both_libraries_and_follows_the_yaml() {
    let project = Project::empty();
    project.copy("cargo-toggle/tests/fixtures/c", "");
    project.write("Toggle.cmake", toggle(&project, "cmake").succeeds().stdout);
    let command = format!("-DCARGO_TOGGLE={}", env!("CARGO_BIN_EXE_cargo-toggle"));
    tool(&project, "cmake -B build -DCHAR_ID=HW_V2").arg(command).succeeds();
    let run = |program: &str| {
        tool(&project, "cmake --build build").succeeds();
        Command::new(project.path(program)).succeeds()
    };
    run("build/app").says("HW_V2: 20 columns");
    run("build/app_test").says("CHAR_ID_TEST: 16 columns");
    project.replace("yaml/char_ids.yaml", "COLS: 20", "COLS: 24");
    run("build/app").says("HW_V2: 24 columns");
    project.write("yaml/more/parts.yaml", "- {PART: WIDE, BRIEF: A wide display., COLS: 40}\n");
    project
        .replace("yaml/char_ids.yaml", "COLS: 24", "BASED_ON: WIDE")
        .append("yaml/char_ids.yaml", "- INCLUDE: more\n");
    run("build/app").says("HW_V2: 40 columns");
    project.replace("yaml/more/parts.yaml", "40", "48");
    run("build/app").says("HW_V2: 48 columns");
}

#[test]
#[ignore = "needs CMake, avr-gcc and arm-none-eabi-gcc"]
fn cmake_works_with_a_forced_compiler_and_with_only_cpp() {
    for (language, compiler, bytes) in [
        ("C", "arm-none-eabi-gcc", 4),
        ("C", "avr-gcc", 2),
        ("CXX", "arm-none-eabi-g++", 4),
        ("CXX", "", size_of::<usize>()),
    ] {
        let project = Project::empty();
        let defaults = [
            ("TOP", "UINTPTR_MAX", "MACRO_UINTPTR"),
            ("BAUD", "9600", "CONST_UINT32"),
            ("NAME", "x", "VAR_CHAR_ARRAY"),
        ];
        project.yaml(
            &defaults.map(|(name, value, decl)| entry(name, value, "VALUE", decl)).concat(),
            "- {CHAR_ID: X, BRIEF: .}",
        );
        project.write("Toggle.cmake", toggle(&project, "cmake").succeeds().stdout);
        let (source, kind) = (
            format!("main.{}", language.to_lowercase()),
            if compiler.is_empty() { "executable" } else { "library" },
        );
        let lists = format!(
            "cmake_minimum_required(VERSION 3.16)\nproject(x {language})\ninclude(Toggle.cmake)\n\
            add_toggle_library(toggles yaml)\nadd_{kind}(app {source})\ntarget_link_libraries(app toggles)\n"
        );
        let top = u64::MAX >> (64 - 8 * bytes);
        project.write("CMakeLists.txt", lists).write(&source, format!("#include \"toggle.h\"\n#if TOP != {top}U\n#error\n#endif\nint main(void) {{ return BAUD != 9600; }}\n"));
        let forced = format!(
            "set(CMAKE_SYSTEM_NAME Generic)\nset(CMAKE_{language}_COMPILER {compiler})\nset(CMAKE_{language}_COMPILER_FORCED TRUE)\nset(CMAKE_{language}_FLAGS_INIT -ffreestanding)\n"
        );
        project.write("chip.cmake", if compiler.is_empty() { "" } else { &forced });
        let command = format!("-DCARGO_TOGGLE={}", env!("CARGO_BIN_EXE_cargo-toggle"));
        tool(&project, "cmake -B build -DCHAR_ID=X -DCMAKE_TOOLCHAIN_FILE=chip.cmake")
            .arg(command)
            .succeeds();
        tool(&project, "cmake --build build").succeeds();
    }
}
