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

fn tool(project: &Project, line: &str) -> Command {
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
        Vec::from_iter(source.lines().skip(2).take(3)),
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

#[test]
fn random_formulas_over_variables_give_the_models_values() {
    let project = Project::empty();
    let mut random = fastrand::Rng::with_seed(6);
    let variables = [
        ("A", "-7", "VAR_INT8"),
        ("B", "4000000000", "VAR_UINT32"),
        ("C", "200", "VAR_CHAR"),
        ("D", "-3", "VAR_INT64"),
    ];
    let defaults: String =
        variables.iter().map(|(name, value, decl)| entry(name, value, "OPTION", decl)).collect();
    let board = "- {CHAR_ID: X, BRIEF: .}";
    let (mut formulas, mut checks) = (String::new(), String::new());
    for index in 0..300 {
        let formula = entry(
            &format!("F{index}"),
            &tests::expressions::random(&mut random, &["A", "B", "C", "D"], 3),
            "VALUE",
            "MACRO",
        );
        let sources = toggle_model::Sources::from_bytes(
            (defaults.clone() + &formula).as_bytes(),
            board.as_bytes(),
        );
        let config = std::sync::Arc::new(toggle_model::Config::load(sources.unwrap()).0);
        if let Some(toggle_model::Value::Int(value, _)) =
            config.resolve(0, Default::default()).0.value(4)
        {
            formulas += &formula;
            checks += &format!(
                "if ((unsigned long long)F{index} != {}ULL) puts(\"F{index}\");\n",
                *value as u64
            );
        }
    }
    assert!(checks.lines().count() > 100);
    project.yaml(&(defaults + &formulas), board).write("main.c", main_c(&checks));
    toggle(&project, "export-c --dir yaml --out c").succeeds();
    tool(&project, "gcc -w -Ic/include -DCHAR_ID=X main.c c/src/toggle.c -o main").succeeds();
    assert_eq!(Command::new(project.path("main")).succeeds().stdout, "", "{formulas}");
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
}
