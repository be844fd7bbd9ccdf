//! `use`.

use serde_json::Value;
use tests::{Editor, Run};

use crate::builds::project;
use crate::toggle;

#[test]
fn other_settings_and_comments_stay() {
    let project = project("used");
    project.replace("yaml/char_ids.yaml", "SCREEN: no", "TRIPLE: thumbv6m-none-eabi");
    let settings =
        "{\n  // Mine.\n  \"rust-analyzer.cargo.features\": [\"extra\", \"hw_v1\"],\n}\n";
    toggle(project.write(".vscode/settings.json", settings), "sync").succeeds();
    let printed = toggle(&project, "use hw_v3").succeeds().stdout;
    for text in [project.read(".vscode/settings.json"), printed] {
        assert!(
            text.contains("\"hw_v3\"]") && text.contains("thumbv6m") && !text.contains("hw_v1"),
            "{text}"
        );
    }
    let printed = toggle(&project, "use hw_v1").succeeds().stdout;
    assert_eq!(project.read(".vscode/settings.json"), settings);
    assert_eq!(printed, "{\"cargo\":{\"features\":[\"extra\",\"hw_v1\"]}}\n");
}

/// The server gets the printed settings, which VS Code makes of its file.
#[test]
#[ignore = "needs rust-analyzer"]
fn rust_analyzer_then_sees_that_board() {
    let project = project("pointed");
    toggle(&project, "sync").succeeds();
    let printed = toggle(&project, "use hw_v3").succeeds().stdout;
    let options: Value = serde_json::from_str(&printed).unwrap();
    let settings: Value = serde_json::from_str(&project.read(".vscode/settings.json")).unwrap();
    let cargo = options["cargo"].as_object().unwrap().iter();
    let flat = cargo.map(|(key, value)| (format!("rust-analyzer.cargo.{key}"), value.clone()));
    assert_eq!(settings, Value::Object(flat.collect()));
    let hover = Editor::open(&project, options).ask("hover", "|CHAR_NAME").to_string();
    assert!(hover.contains("\\nThe name of the selected characterization, HW_V3"), "{hover}");
}
