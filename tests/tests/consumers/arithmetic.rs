//! Differential tests: the evaluator against a C compiler, and generated code against the evaluator.

use std::process::Command;
use std::sync::Arc;

use fastrand::Rng;
use tests::{Project, Run, entry, expressions};
use toggle_model::{Config, PointerWidth, Resolved, Sources, Value};

/// Resolves each characterization, with any mistakes in values left as toggles without one.
fn resolve(defaults: &str, char_ids: &str) -> Vec<Resolved> {
    let (config, diagnostics) =
        Config::load(Sources::from_bytes(defaults.as_bytes(), char_ids.as_bytes()).unwrap());
    assert_eq!(diagnostics, []);
    Arc::new(config).resolve_all(PointerWidth::Bits64).map(|(resolved, _)| resolved).collect()
}

#[test]
fn the_evaluator_agrees_with_the_c_compiler() {
    let resolved = &resolve("", "- {CHAR_ID: A, BRIEF: A.}")[0];
    let mut rng = Rng::with_seed(1);
    let cases: Vec<(String, Value)> = (0..4000)
        .map(|_| expressions::random(&mut rng, &[], 5))
        .filter_map(|text| resolved.evaluate_text(&text, None).ok().map(|value| (text, value)))
        .collect();
    assert!(cases.len() > 3000, "only {} expressions had a value", cases.len());

    // Adding 0 promotes, after which size and sign identify the type.
    let mut program = "#include <stdbool.h>\n#include <stdint.h>\n#include <stdio.h>
        #define SHOW(x) printf(\"%llu %d %d\\n\", (unsigned long long)(x), (int)sizeof((x) + 0), (x) * 0 - 1 < 0);
        int main(void) {\n"
        .to_owned();
    program.extend(cases.iter().map(|(text, _)| format!("SHOW({text})\n")));
    let project = Project::empty();
    project.write("main.c", program + "}");
    Command::new("cc")
        .args(["-w", "-funsigned-char", "main.c", "-o", "main"])
        .current_dir(project.dir())
        .succeeds();
    let output = Command::new(project.path("main")).succeeds().stdout;
    assert_eq!(output.lines().count(), cases.len());
    for ((text, value), line) in cases.iter().zip(output.lines()) {
        let Value::Int(n, ty) = *value else { panic!("{text} is {value}") };
        let bits = ty.bits(PointerWidth::Bits64);
        assert_eq!(
            format!("{} {} {}", n as u64, bits.max(32) / 8, u8::from(ty.is_signed() || bits < 32)),
            line,
            "{text}"
        );
    }
}

#[test]
fn run_time_arithmetic_gives_what_the_evaluator_gives() {
    const INPUTS: [(&str, i128, i128); 7] = [
        ("BOOL", 0, 1),
        ("INT8", -128, 127),
        ("UINT16", 0, 65535),
        ("INT32", i32::MIN as i128, i32::MAX as i128),
        ("UINT32", 0, u32::MAX as i128),
        ("INT64", i64::MIN as i128, i64::MAX as i128),
        ("UINT64", 0, u64::MAX as i128),
    ];
    let mut rng = Rng::with_seed(2);
    let names = INPUTS.map(|(ty, ..)| format!("IN_{ty}"));
    let names = names.each_ref().map(String::as_str);
    let mut defaults: String =
        names.iter().map(|name| entry(name, "1", "OPTION", &name.replace("IN_", "VAR_"))).collect();
    defaults += &entry("MIX(a, b)", "((a) * 3 - (b))", "VALUE", "MACRO");

    // Each formula must have a value initially, and read an input so that it is a handle.
    let mut formulas = Vec::new();
    while formulas.len() < 300 {
        let text =
            expressions::random(&mut rng, &[&names[..], &["MIX(IN_INT8, IN_UINT16)"]].concat(), 3);
        let decl = rng
            .choice([
                "", "", "", "_UINT8", "_INT16", "_UINT32", "_INT64", "_BOOL", "_FLOAT", "_DOUBLE",
            ])
            .unwrap();
        let formula =
            entry(&format!("F{}", formulas.len()), &text, "VALUE", &format!("MACRO{decl}"));
        if text.contains("IN_")
            && resolve(&(defaults.clone() + &formula), "- {CHAR_ID: A, BRIEF: A.}")[0]
                .value(names.len() + 1)
                .is_some()
        {
            formulas.push(formula);
        }
    }
    defaults += &formulas.concat();

    let mut pick = |(_, min, max): (&str, i128, i128)| match rng.u8(..4) {
        0 => rng.choice([min, max]).unwrap(),
        1 => rng.i128(min..=max),
        _ => rng.i128(min.max(-3)..=max.min(33)),
    };
    let rows: Vec<Vec<String>> = (0..60)
        .map(|_| {
            INPUTS
                .iter()
                .zip(names)
                .map(|(input, name)| format!("{name}={}", pick(*input)))
                .collect()
        })
        .collect();
    let boards: String = rows
        .iter()
        .enumerate()
        .map(|(index, row)| {
            format!("- {{CHAR_ID: B{index}, BRIEF: B., {}}}\n", row.join(", ").replace('=', ": "))
        })
        .collect();

    let project = Project::new("arithmetic", &[]);
    project.yaml(&defaults, "- {CHAR_ID: A, BRIEF: A.}").write(
        "src/main.rs",
        "toggle_rt::toggles!(\"yaml/\", default = A);
        fn main() {
            std::panic::set_hook(Box::new(|_| {}));
            for row in std::io::stdin().lines() {
                row.unwrap().split(' ').for_each(|assignment| TOGGLES.assign(assignment).unwrap());
                for entry in TOGGLES.iter().filter(|entry| !entry.is_settable()) {
                    let current = std::panic::AssertUnwindSafe(|| entry.current().to_string());
                    println!(\"{}\", std::panic::catch_unwind(current).unwrap_or(\"error\".into()));
                }
            }
        }",
    );
    let input: String = rows.iter().map(|row| row.join(" ") + "\n").collect();
    let output = project.cargo("run").feed(&input).exits(0).never_says("warning").stdout;
    let mut lines = output.lines();
    for (resolved, row) in resolve(&defaults, &boards).iter().zip(&rows) {
        for (index, formula) in formulas.iter().enumerate() {
            let expected = resolved
                .value(names.len() + 1 + index)
                .map_or("error".to_owned(), Value::to_string);
            assert_eq!(lines.next().unwrap(), expected, "{formula} with {row:?}");
        }
    }
    let errors = output.matches("error").count();
    assert!((500..9000).contains(&errors), "{errors} of 18000 results were errors");
}
