use serde_json::json;
use tests::{Editor, Finished, Project, Run};

/// The errors that rust-analyzer finds.
fn diagnose(project: &Project) -> Finished {
    Editor::command(project).args(["diagnostics", ".", "--severity", "error"]).run()
}

#[test]
#[ignore = "needs rust-analyzer"]
fn rust_analyzer_sees_through_the_macros() {
    let project = Project::example("workspace");
    // Only the right expansion for each selection has the type that `app` expects.
    project.append(
        "driver/src/lib.rs",
        "#[toggle(CHAR_ID == HW_V2)] pub fn pins(_: u8) {}\n#[toggle(CHAR_ID != HW_V2)] pub fn pins() {}\n",
    );
    project.append("app/src/main.rs", "pub fn planted() { driver::pins(); }\n");
    diagnose(&project).exits(0).says("diagnostic scan complete");

    project.replace("app/Cargo.toml", "[features]", "[features]\ndefault = [\"hw_v2\"]");
    let found = diagnose(&project).exits(1).says("expected 1 argument, found 0");
    assert_eq!(found.stdout.matches("Error ").count(), 1, "{}", found.stdout);
    project.replace("app/src/main.rs", "pins()", "pins(1)");
    diagnose(&project).exits(0).says("diagnostic scan complete");
}

#[test]
#[ignore = "needs rust-analyzer"]
fn rust_analyzer_sees_the_values_of_symbols() {
    let project = tests::symbols::project("edited");
    project.replace("Cargo.toml", "[features]", "[features]\ndefault = [\"hw_v2\"]");
    diagnose(&project).exits(0).says("diagnostic scan complete");
    project.replace("yaml/char_ids.yaml", "LED: P3", "LED: P9");
    diagnose(&project).exits(1).says("no field `P9`");
}

const EDITED: &str = "use toggle_rt::{is_active, toggle, toggle_if};
toggle_rt::toggles!(\"yaml/\", default = HW_V2);
struct Pins { led: u8 }

#[toggle(BUFFER_LEN > 1)]
fn plain() -> u8 {
    let mut first = 1;
    first += 1;
    first
}

#[toggle]
fn nested(pins: Pins) -> u8 {
    let mut second = pins.led;
    #[toggle(SERIAL_DEBUG == NO_SER_DBG)]
    { no_such_port(); }
    #[toggle(LOG_LEVEL)]
    println!(\"on\");
    second
}

impl Default for Pins {
    #[toggle(CHAR_ID == HW_V1)]
    fn default() -> Self { Self { led: 1 } }
    #[toggle(CHAR_ID != HW_V1)]
    fn default() -> Self { let mut third = 1; third += 1; Self { led: third } }
}

trait Port { #[toggle(BUFFER_LEN)] fn open(); toggle_if! { if TESTING { fn close(); } } }
unsafe extern \"C\" { #[toggle(BUFFER_LEN)] fn abs(a: i32) -> i32; }

toggle_if! { if BUFFER_LEN == 64 { fn chosen() -> bool { is_active!(LOG_LEVEL > 1) } } }

fn main() { println!(\"{} {} {}\", plain(), nested(Pins::default()), chosen()); }";

#[test]
#[ignore = "needs rust-analyzer"]
fn gated_code_is_edited_like_any_other() {
    let project = Project::new("typed", &[]);
    project.copy("toggle-rt/yaml", "yaml").write("src/main.rs", EDITED);
    diagnose(&project).exits(0);
    let mut editor = Editor::open(&project, json!({}));
    for name in ["first", "second", "third"] {
        assert_eq!(editor.renamed(&format!("let mut |{name}")), EDITED.replace(name, "renamed"));
    }

    for (marked, name) in [
        ("(|BUFFER_LEN > 1", "BUFFER_LEN"),
        ("== |NO_SER_DBG", "NO_SER_DBG"),
        ("toggle(|LOG_LEVEL", "LOG_LEVEL"),
        ("== |HW_V1", "HW_V1"),
        ("if |BUFFER_LEN", "BUFFER_LEN"),
        ("!(|LOG_LEVEL", "LOG_LEVEL"),
    ] {
        let hover = editor.ask("hover", marked).to_string();
        assert!(hover.contains(&format!("pub const {name}")), "{marked}: {hover}");
        let definition = editor.ask("definition", marked);
        let lines = definition.as_array().unwrap().iter().map(|it| &it["range"]["start"]["line"]);
        let mut lines: Vec<_> = lines.collect();
        lines.dedup();
        assert_eq!(lines, [1], "{marked}: {definition}");
    }

    for (old, new, offered) in [
        ("    second\n", "    pins.|\n    second\n", "led"),
        ("    second\n", "    pins.|\n    2 * second\n", "led"),
        ("    let mut second", "    pins.l|\n    let mut second", "led"),
        ("(BUFFER_LEN > 1", "(BUF|", "BUFFER_LEN"),
        ("(BUFFER_LEN > 1", "(BUFFER_LEN > 1 && |", "LOG_LEVEL"),
        ("== NO_SER_DBG", "== SER_|", "SER_DBG_UART3"),
        ("if BUFFER_LEN == 64", "if LOG|", "LOG_LEVEL"),
        ("!(LOG_LEVEL > 1", "!(HW|", "HW_V1"),
    ] {
        editor.change(&EDITED.replace(old, &new.replace('|', "")));
        let completions = editor.completions(new);
        assert!(completions.iter().any(|name| name == offered), "{new}: {completions:?}");
    }
}

#[test]
#[ignore = "needs rust-analyzer"]
fn renaming_an_option_leaves_the_call_alone() {
    let project = Project::new("renamed", &[]);
    let main = "toggle_rt::toggles!(\"yaml/\", default = HW_V2);
#[toggle_rt::toggle(LOG_LEVEL)]
fn main() { println!(\"{} {}\", BUFFER_LEN, HW_V1); }";
    project.copy("toggle-rt/yaml", "yaml").write("src/main.rs", main);
    let mut editor = Editor::open(&project, json!({}));
    for marked in ["|BUFFER_LEN", "|HW_V1", "|LOG_LEVEL"] {
        assert!(editor.ask("hover", marked).to_string().contains("pub const"));
        let answer = editor.ask("rename", marked);
        assert!(answer["error"]["message"].is_string(), "{marked}: {answer}");
    }
}
