//! Headless Chromium, driven through `chromedriver`.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use base64::Engine;
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{Run, eventually, root};

pub struct Browser {
    driver: Child,
    agent: ureq::Agent,
    /// The URL of the session.
    session: String,
    profile: TempDir,
}

impl Browser {
    pub fn open(url: &str) -> Self {
        // It takes a port that is free for IPv6, and ends if that is in use for IPv4.
        let start = |_| {
            let mut command = Command::new("chromedriver");
            let mut driver =
                command.arg("--port=0").stdout(Stdio::piped()).spawn().expect("chromedriver runs");
            let mut lines =
                BufReader::new(driver.stdout.as_mut().unwrap()).lines().map(Result::unwrap);
            let Some(started) = lines.find(|line| line.contains("started successfully")) else {
                return driver.wait().map(|_| None).unwrap();
            };
            Some((driver, started))
        };
        let (driver, started) = (0..5).find_map(start).expect("chromedriver starts");
        let port = started.trim_end_matches('.').rsplit(' ').next().unwrap();
        let agent =
            ureq::Agent::config_builder().http_status_as_error(false).proxy(None).build().into();
        let session = format!("http://127.0.0.1:{port}/session");
        let mut browser = Self { driver, agent, session, profile: TempDir::new().unwrap() };

        let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
            --disable-background-networking --disable-component-update --window-size=1280,900";
        let mut arguments: Vec<String> = flags.split(' ').map(str::to_owned).collect();
        arguments.push(format!("--user-data-dir={}", browser.profile.path().display()));
        if Command::new("id").arg("-u").succeeds().stdout.trim() == "0" {
            arguments.push("--no-sandbox".to_owned());
        }
        let options = json!({ "goog:chromeOptions": { "args": arguments } });
        let created = browser.post("", json!({ "capabilities": { "alwaysMatch": options } }));
        browser.session += &format!("/{}", created["sessionId"].as_str().unwrap());
        browser.go(url);
        browser
    }

    #[track_caller]
    fn post(&self, path: &str, body: Value) -> Value {
        let mut reply = self.agent.post(format!("{}{path}", self.session)).send_json(body).unwrap();
        let value = reply.body_mut().read_json::<Value>().unwrap()["value"].take();
        assert!(reply.status().is_success(), "{path}: {}", value["message"]);
        value
    }

    pub fn go(&self, url: &str) {
        self.post("/url", json!({ "url": url }));
    }

    /// Lays pages out at this width.
    pub fn resize(&self, width: u32) {
        let metrics =
            json!({ "width": width, "height": 860, "deviceScaleFactor": 1, "mobile": false });
        self.post(
            "/goog/cdp/execute",
            json!({ "cmd": "Emulation.setDeviceMetricsOverride", "params": metrics }),
        );
    }

    /// Agrees to the question that the page asks.
    pub fn agree(&self) {
        self.post("/alert/accept", json!({}));
    }

    /// The value of a JavaScript expression.
    #[track_caller]
    pub fn eval(&self, expression: &str) -> Value {
        self.post("/execute/sync", json!({ "script": format!("return {expression}"), "args": [] }))
    }

    /// The visible text of every element that a CSS selector matches.
    pub fn texts(&self, selector: &str) -> Vec<String> {
        let script =
            format!("[...document.querySelectorAll({})].map(it => it.innerText)", json!(selector));
        serde_json::from_value(self.eval(&script)).unwrap()
    }

    /// Waits until a matching element shows the text.
    #[track_caller]
    pub fn sees(&self, selector: &str, text: &str) {
        eventually(&format!("`{text}` in `{selector}`"), || {
            self.texts(selector).iter().any(|shown| shown.contains(text))
        });
    }

    #[track_caller]
    fn act(&self, selector: &str, action: &str, body: Value) {
        let found = self.post("/element", json!({ "using": "css selector", "value": selector }));
        let id = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        self.post(&format!("/element/{id}/{action}"), body);
    }

    #[track_caller]
    pub fn click(&self, selector: &str) {
        self.act(selector, "click", json!({}));
    }

    /// Types into an element.
    #[track_caller]
    pub fn press(&self, selector: &str, keys: &str) {
        self.act(selector, "value", json!({ "text": keys }));
    }

    /// Replaces the text in a field by typing.
    #[track_caller]
    pub fn fill(&self, selector: &str, text: &str) {
        // Control and `a`, then Backspace.
        self.press(selector, &format!("\u{e009}a\u{e000}\u{e003}{text}"));
    }

    /// What scripts and blocked requests have logged as errors since the last call.
    pub fn errors(&self) -> Vec<String> {
        let log = self.post("/se/log", json!({ "type": "browser" }));
        let severe = log.as_array().unwrap().iter().filter(|entry| entry["level"] == "SEVERE");
        severe.map(|entry| entry["message"].to_string()).collect()
    }

    /// Saves `target/screenshots/NAME.png`.
    pub fn screenshot(&self, name: &str) {
        let mut reply = self.agent.get(format!("{}/screenshot", self.session)).call().unwrap();
        let reply: Value = reply.body_mut().read_json().unwrap();
        let png =
            base64::prelude::BASE64_STANDARD.decode(reply["value"].as_str().unwrap()).unwrap();
        let folder = root().join("target/screenshots");
        std::fs::create_dir_all(&folder).unwrap();
        std::fs::write(folder.join(format!("{name}.png")), png).unwrap();
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let _ = self.agent.delete(&self.session).call();
        let _ = self.driver.kill();
        let _ = self.driver.wait();
    }
}
