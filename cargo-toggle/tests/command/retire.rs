use tests::{Project, Run, entry, root};

use crate::toggle;

const BOARDS: [&str; 3] = ["char_id_test", "hw_v1", "hw_v2"];

/// The fixture, with `NEW_UI` declared as given in every characterization.
fn fixture(name: &str, source: &str, decl: &str, value: bool) -> Project {
    let project = Project::new(name, &BOARDS);
    let read = |file: &str| {
        std::fs::read_to_string(root().join("cargo-toggle/tests/fixtures/retire").join(file))
            .unwrap()
    };
    let defaults = entry("NEW_UI", &value.to_string(), "OPTION", decl)
        + &entry("USB", "0", "OPTION", "MACRO_BOOL");
    let boards = "- {CHAR_ID: CHAR_ID_TEST, BRIEF: ., TESTING: 1}\n- {CHAR_ID: HW_V1, BRIEF: .}\n- {CHAR_ID: HW_V2, BRIEF: ., USB: 1}\n";
    project.yaml(&defaults, boards).write("src/main.rs", read(&format!("{source}.rs")));
    project.write("expected.txt", read(&format!("{source}_{value}.rs")));
    project
}

#[test]
fn the_result_is_tidy_builds_and_behaves_the_same() {
    for (source, decl) in [("constant", "MACRO_BOOL"), ("variable", "VAR_BOOL")] {
        for value in [true, false] {
            let project = fixture("retired", source, decl, value);
            let behaviour = || {
                BOARDS.map(|board| {
                    project.cargo(&format!("run --features {board}")).succeeds().stdout
                })
            };
            let (before, text) = (behaviour(), project.read("src/main.rs"));

            let preview = toggle(&project, &format!("retire NEW_UI={value}"))
                .succeeds()
                .says("--- a/src/main.rs");
            assert_eq!(project.read("src/main.rs"), text);
            assert_eq!(
                toggle(&project, &format!("retire NEW_UI={value} --write")).succeeds().stdout,
                preview.stdout
            );
            assert_eq!(behaviour(), before);
            assert_eq!(
                project.read("src/main.rs"),
                project.read("expected.txt"),
                "{source}_{value}.rs"
            );
            assert_eq!(
                project.read("yaml/defaults.yaml"),
                entry("USB", "0", "OPTION", "MACRO_BOOL")
            );
        }
    }
}

#[test]
fn line_breaks_and_a_byte_order_mark_stay() {
    let project = fixture("crlf", "constant", "MACRO_BOOL", false);
    let as_on_windows = |file| format!("\u{feff}{}", project.read(file).replace('\n', "\r\n"));
    project.write("src/main.rs", as_on_windows("src/main.rs"));
    toggle(&project, "retire NEW_UI=off --write").succeeds();
    assert_eq!(project.read("src/main.rs"), as_on_windows("expected.txt"));
}

#[test]
fn a_value_goes_into_comparisons_with_other_options() {
    let project = crate::demo("compared");
    let conditions = [
        ("SERIAL_DEBUG == SER_DBG_UART3", "true"),
        ("SERIAL_DEBUG < 3 || BAUD > 9600", "is_active!(BAUD > 9600)"),
        ("SERIAL_DEBUG + 1 == LCD_LINES", "is_active!(SER_DBG_UART3 + 1 == LCD_LINES)"),
        ("SERIAL_DEBUG == CHAR_ID", "is_active!(SER_DBG_UART3 == CHAR_ID)"),
        ("SERIAL_DEBUG && BAUD ? TESTING : 0", "is_active!(SER_DBG_UART3 && BAUD ? TESTING : 0)"),
        ("!(TESTING && (SERIAL_DEBUG || BAUD)) && BAUD", "is_active!(!TESTING && BAUD)"),
    ];
    let list = |items: [String; 6]| format!("const A: [bool; 6] = [{}];", items.join(", "));
    project
        .write("src/more.rs", list(conditions.map(|(before, _)| format!("is_active!({before})"))));
    toggle(&project, "retire SERIAL_DEBUG=7").run().exits(2).says("not among the CHOICES");
    toggle(&project, "retire TESTING=0").run().exits(2);
    toggle(&project, "retire SERIAL_DEBUG=SER_DBG_UART3 --write")
        .succeeds()
        .says("this changes `CHAR_ID_TEST`, `HW_V1`, `HW_V3`");
    assert_eq!(project.read("src/more.rs"), list(conditions.map(|(_, after)| after.to_owned())));
}

#[test]
fn a_use_that_cannot_be_rewritten_keeps_the_declaration() {
    let leftovers = [
        (
            "src/more.rs",
            "#[toggle(NEW_UI)]\nfn f() {}\nfn g() { NEW_UI.get(); }",
            "src/more.rs:3:10",
        ),
        ("src/more.rs", "fn f() { println!(\"{NEW_UI}\"); }", "src/more.rs:1:21"),
        ("src/more.rs", "#[toggle(NEW_UI)] fn broken( {", "src/more.rs:1:10"),
        ("csrc/ui.c", "#warning don't\n#if NEW_UI\n#endif", "csrc/ui.c:2:5"),
        (
            "yaml/char_ids.yaml",
            "- CHAR_ID: A\n  BRIEF: .\n  USB: (!NEW_UI)\n",
            "yaml/char_ids.yaml:3:10",
        ),
        (
            "yaml/char_ids.yaml",
            "- CHAR_ID: A\n  BRIEF: .\n  NEW_UI: &on 1\n  USB: *on\n",
            "yaml/char_ids.yaml:3:3",
        ),
    ];
    for (file, text, place) in leftovers {
        let project = fixture("left", "variable", "VAR_BOOL", true);
        let defaults = project.write(file, text).read("yaml/defaults.yaml");
        toggle(&project, "retire NEW_UI=1").run().exits(1).says(place);
        toggle(&project, "retire NEW_UI=1 --write")
            .run()
            .exits(1)
            .says("stays declared, for 1 use");
        assert_eq!(project.read("yaml/defaults.yaml"), defaults);
        assert_eq!(project.read("src/main.rs"), project.read("expected.txt"));
    }
}

#[test]
fn the_yaml_keeps_all_else_byte_for_byte() {
    // Text between `«` and `»` goes.
    let defaults = "# Für alle.\n- {NAME: A, DEFAULT: 1, TYPE: OPTION, DECL: MACRO, BRIEF: .}\n\n# About X.\n\
        «- NAME: X # gone\n  DEFAULT: 1\n»  # Kept.\n«  TYPE: OPTION\n  DECL: MACRO\n  CHOICES:\n  - 0\n  - 1\n  BRIEF: |\n    Text.\n\n    # Text too.\n»\n\
        # About B.\n- {NAME: B, DEFAULT: 1, TYPE: OPTION, DECL: MACRO, BRIEF: .}\n";
    let char_ids = "- CHAR_ID: P\n  BRIEF: é\n«  X: 0  # off\n»  # Kept.\n  A: 2\n\
        - «X: 1\n  »CHAR_ID: Q\n  BRIEF: .\n\
        - {CHAR_ID: R, «X: 1, »BRIEF: é«»}\n- {CHAR_ID: S, BRIEF: é«, X: 1»}\n\
        - CHAR_ID: T\n  BRIEF: .\n«  \"X\":\n    1\n»";
    let kept = |text: &str| text.split(['«', '»']).step_by(2).collect::<String>();
    let encodings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(),
        |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
    ];
    for encode in encodings {
        let project = Project::empty();
        let files = [("yaml/defaults.yaml", defaults), ("yaml/char_ids.yaml", char_ids)];
        for (file, text) in files {
            project.write(file, encode(&text.replace(['«', '»'], "")));
        }
        toggle(&project, "retire X=1 --write --dir yaml").succeeds().says("no code was looked at");
        for (file, text) in files {
            let (found, expected) =
                (std::fs::read(project.path(file)).unwrap(), encode(&kept(text)));
            assert!(found == expected, "{}", String::from_utf8_lossy(&found));
        }
    }
}
