//! rust-analyzer, spoken to as an editor does.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use serde_json::{Value, json};

use crate::{Project, root};

/// A server that has a project's `src/main.rs` open.
pub struct Editor {
    server: Child,
    output: BufReader<ChildStdout>,
    uri: String,
    text: String,
    version: u64,
}

impl Editor {
    /// rust-analyzer, or the program that `RUST_ANALYZER` names.
    pub fn command(project: &Project) -> Command {
        let mut command =
            Command::new(std::env::var_os("RUST_ANALYZER").unwrap_or("rust-analyzer".into()));
        command.env("CARGO_TARGET_DIR", root().join("target/editor")).env_remove("TOGGLE_CHAR_ID");
        command.current_dir(project.dir());
        command
    }

    /// Waits until the server has loaded the project.
    pub fn open(project: &Project, mut options: Value) -> Self {
        let mut command = Self::command(project);
        let mut server = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let output = BufReader::new(server.stdout.take().unwrap());
        let uri = project.url() + "/src/main.rs";
        let mut editor =
            Self { server, output, uri, text: project.read("src/main.rs"), version: 0 };
        options["checkOnSave"] = json!(false);
        let capabilities = json!({"experimental": {"serverStatusNotification": true}});
        editor.request(
            "initialize",
            json!({"rootUri": project.url(), "capabilities": capabilities, "initializationOptions": options}),
        );
        editor.send(json!({"method": "initialized", "params": {}}));
        while editor.receive()["params"]["quiescent"] != true {}
        let document =
            json!({"uri": editor.uri, "languageId": "rust", "version": 0, "text": editor.text});
        editor
            .send(json!({"method": "textDocument/didOpen", "params": {"textDocument": document}}));
        editor
    }

    /// Types a new text, without saving it.
    pub fn change(&mut self, text: &str) {
        (self.text, self.version) = (text.to_owned(), self.version + 1);
        let document = json!({"uri": self.uri, "version": self.version});
        let params = json!({"textDocument": document, "contentChanges": [{"text": text}]});
        self.send(json!({"method": "textDocument/didChange", "params": params}));
    }

    /// Asks for `textDocument/WHAT`, with the cursor where the `|` is in a piece of the text.
    #[track_caller]
    pub fn ask(&mut self, what: &str, marked: &str) -> Value {
        let at =
            self.text.find(&marked.replace('|', "")).expect(marked) + marked.find('|').unwrap();
        let (line, last) = self.text[..at].split('\n').enumerate().last().unwrap();
        let position = json!({"line": line, "character": last.len()});
        let params =
            json!({"textDocument": {"uri": self.uri}, "position": position, "newName": "renamed"});
        self.request(&format!("textDocument/{what}"), params)
    }

    /// The names that are offered at the `|`.
    pub fn completions(&mut self, marked: &str) -> Vec<String> {
        let offered = self.ask("completion", marked);
        let items = offered["items"].as_array().into_iter().flatten();
        items.map(|item| item["label"].as_str().unwrap().to_owned()).collect()
    }

    /// The text once the name at the `|` is `renamed`.
    pub fn renamed(&mut self, marked: &str) -> String {
        let answer = self.ask("rename", marked);
        let mut lines: Vec<_> = self.text.lines().map(str::to_owned).collect();
        for edit in answer["documentChanges"][0]["edits"].as_array().unwrap().iter().rev() {
            let number = |end: &str, key: &str| edit["range"][end][key].as_u64().unwrap() as usize;
            let columns = number("start", "character")..number("end", "character");
            lines[number("start", "line")]
                .replace_range(columns, edit["newText"].as_str().unwrap());
        }
        lines.join("\n")
    }

    fn request(&mut self, method: &str, params: Value) -> Value {
        const CONTENT_MODIFIED: i32 = -32801;
        loop {
            self.send(json!({"id": 1, "method": method, "params": params}));
            let mut replies = std::iter::repeat_with(|| self.receive());
            let reply = replies.find(|message| message.get("method").is_none()).unwrap();
            if reply["error"]["code"] != CONTENT_MODIFIED {
                return reply.get("result").unwrap_or(&reply).clone();
            }
        }
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        let input = self.server.stdin.as_mut().unwrap();
        write!(input, "Content-Length: {}\r\n\r\n{message}", message.to_string().len()).unwrap();
    }

    fn receive(&mut self) -> Value {
        let mut header = String::new();
        while !header.ends_with("\r\n\r\n") {
            assert_ne!(self.output.read_line(&mut header).unwrap(), 0, "the server has ended");
        }
        let len = header.split_whitespace().nth(1).unwrap().parse().unwrap();
        serde_json::from_reader((&mut self.output).take(len)).unwrap()
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill().and_then(|()| self.server.wait());
    }
}
