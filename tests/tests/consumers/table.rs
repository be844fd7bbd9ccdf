//! Every cell of TYPE x DECL x TESTING.

use tests::{Project, Run, entry};

/// Each type's name in `DECL` and in Rust, and two values that YAML and Rust spell alike.
const TYPES: [(&str, &str, &str, &str); 15] = [
    ("BOOL", "bool", "true", "false"),
    ("CHAR", "u8", "65", "255"),
    ("INT8", "i8", "-128", "127"),
    ("INT16", "i16", "-32768", "32767"),
    ("INT32", "i32", "-2147483648", "2147483647"),
    ("INT64", "i64", "-9223372036854775808", "9223372036854775807"),
    ("INTPTR", "isize", "-1", "2"),
    ("UINT8", "u8", "255", "0"),
    ("UINT16", "u16", "65535", "0"),
    ("UINT32", "u32", "4294967295", "0"),
    ("UINT64", "u64", "18446744073709551615", "0"),
    ("UINTPTR", "usize", "1", "2"),
    ("FLOAT", "f32", "3.3", "-0.5"),
    ("DOUBLE", "f64", "1e300", "0.1"),
    ("CHAR_ARRAY", "&str", "\"first\"", "\"next\""),
];

#[test]
fn each_cell_is_a_constant_or_a_handle_and_is_settable_or_not() {
    for testing in [false, true] {
        let mut defaults = String::new();
        // Statements that must pass, and lines that must each fail to compile.
        let (mut allowed, mut refused) = (String::new(), Vec::new());
        for kind in ["OPTION", "VALUE"] {
            defaults += &entry(&format!("{kind}_MACRO"), "3u", kind, "MACRO");
            allowed += &format!("const _: u32 = {kind}_MACRO; assert_eq!({kind}_MACRO, 3);\n");
            refused.push(format!("{kind}_MACRO.set(4);"));
            for (storage, (ty, rust, first, next)) in ["MACRO", "CONST", "VAR"]
                .into_iter()
                .flat_map(|storage| TYPES.map(|ty| (storage, ty)))
            {
                let name = format!("{kind}_{storage}_{ty}");
                defaults += &entry(&name, first, kind, &format!("{storage}_{ty}"));
                let is_handle = kind == "OPTION" || storage == "VAR";
                let initial = if is_handle { ".initial()" } else { "" };
                allowed += &format!(
                    "const _: {rust} = {name}{initial}; assert!({name} == {first} && {first} == {name});\n"
                );
                if storage == "VAR" || (is_handle && testing) {
                    allowed += &format!(
                        "{name}.set({next}); assert_eq!({name}.get(), {next}); assert_eq!({name}.initial(), {first});\n"
                    );
                } else {
                    refused.push(format!("{name}.set({next});"));
                }
                if is_handle {
                    refused.push(format!("let _ = const {{ {name}.get() }};"));
                    let follower = format!("FOLLOWS_{name}");
                    defaults += &entry(&follower, &name, "VALUE", &format!("MACRO_{ty}"));
                    allowed += &format!(
                        "assert_eq!({follower}, {name}); assert_eq!({follower}.initial(), {first});\n"
                    );
                    refused.push(format!("{follower}.set({next});"));
                }
            }
        }
        let project = Project::new("table", &[]);
        project.yaml(
            &defaults,
            &format!("- CHAR_ID: BOARD\n  BRIEF: A board.\n  TESTING: {}\n", u8::from(testing)),
        );
        let program =
            |body: &str| format!("toggle_rt::toggles!(\"yaml/\", default = BOARD);\n{body}");
        project.write("src/main.rs", program(&format!("fn main() {{ {allowed} }}")));
        project.cargo("run").succeeds().never_says("warning");

        let functions: String = refused
            .iter()
            .enumerate()
            .map(|(index, line)| format!("fn f{index}() {{ {line} }}\n"))
            .collect();
        project.write("src/main.rs", program(&(functions + "fn main() {}")));
        let errors = project.cargo("check --message-format short").run().exits(101).stderr;
        for (index, line) in refused.iter().enumerate() {
            let place = format!("src/main.rs:{}:", index + 2);
            assert!(
                errors.lines().any(|error| error.starts_with(&place) && error.contains("error")),
                "`{line}` compiled"
            );
        }
    }
}

#[test]
fn a_macro_that_reads_a_handle_on_one_board_is_a_handle_on_all() {
    let project = Project::new("uniform", &["a", "b"]);
    let defaults =
        entry("BASE", "2", "OPTION", "CONST_UINT8") + &entry("SIZE", "8", "OPTION", "MACRO");
    project
        .yaml(&defaults, "- {CHAR_ID: A, BRIEF: A.}\n- {CHAR_ID: B, BRIEF: B., SIZE: BASE * 3}\n");
    project.write(
        "src/main.rs",
        "toggle_rt::toggles!(\"yaml/\");\nfn main() { print!(\"{}\", SIZE.get()); }",
    );
    assert_eq!(project.cargo("run --features a").succeeds().stdout, "8");
    assert_eq!(project.cargo("run --features b").succeeds().stdout, "6");

    // So it is through a function that only C has.
    let defaults = defaults + &entry("TIMES(n)", "BASE * n", "VALUE", "CUSTOM");
    project
        .yaml(&defaults, "- {CHAR_ID: A, BRIEF: A.}\n- {CHAR_ID: B, BRIEF: B., SIZE: TIMES(3)}\n");
    assert_eq!(project.cargo("run --features a").succeeds().stdout, "8");
}
