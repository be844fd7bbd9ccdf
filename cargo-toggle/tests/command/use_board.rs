//! `use`.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Command, Stdio};

use serde_json::{Value, json};
use tests::{Run, eventually, root};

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
    let mut options: Value = serde_json::from_str(&printed).unwrap();
    let settings: Value = serde_json::from_str(&project.read(".vscode/settings.json")).unwrap();
    let cargo = options["cargo"].as_object().unwrap().iter();
    let flat = cargo.map(|(key, value)| (format!("rust-analyzer.cargo.{key}"), value.clone()));
    assert_eq!(settings, Value::Object(flat.collect()));
    options["checkOnSave"] = json!(false);
    let mut server =
        Command::new(std::env::var_os("RUST_ANALYZER").unwrap_or("rust-analyzer".into()));
    server.env("CARGO_TARGET_DIR", root().join("target/editor")).current_dir(project.dir());
    let mut server =
        server.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let (mut input, mut output) =
        (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
    let mut call = |mut message: Value| {
        message["jsonrpc"] = json!("2.0");
        write!(input, "Content-Length: {}\r\n\r\n{message}", message.to_string().len()).unwrap();
        while message.get("id").is_some() {
            let mut header = String::new();
            while !header.ends_with("\r\n\r\n") {
                assert_ne!(output.read_line(&mut header).unwrap(), 0);
            }
            let len = header.split_whitespace().nth(1).unwrap().parse().unwrap();
            let reply: Value = serde_json::from_reader((&mut output).take(len)).unwrap();
            if reply.get("method").is_none() {
                return reply.to_string();
            }
        }
        String::new()
    };
    call(
        json!({"id": 1, "method": "initialize", "params": {"rootUri": project.url(), "capabilities": {}, "initializationOptions": options}}),
    );
    call(json!({"method": "initialized", "params": {}}));
    let place = json!({"textDocument": {"uri": project.url() + "/src/main.rs"}, "position": {"line": 3, "character": 17}});
    let mut hover = || call(json!({"id": 2, "method": "textDocument/hover", "params": place}));
    eventually("the board's name, and its whole documentation", || {
        std::thread::sleep(std::time::Duration::from_millis(300));
        hover().contains("\\nThe name of the selected characterization, HW_V3")
    });
    server.kill().unwrap();
    server.wait().unwrap();
}
