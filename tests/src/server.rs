//! A running `toggle-server`, and requests to it.

use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use serde_json::{Value, json};
use ureq::http::{HeaderMap, Request};

use crate::{Finished, Run, eventually};

/// It is killed when dropped.
pub struct Server {
    child: Child,
    log: Arc<Mutex<String>>,
    reader: Option<JoinHandle<()>>,
    pub url: String,
}

impl Server {
    pub const ADMIN_TOKEN: &str = "a-token-for-the-tests";

    pub fn start(command: &mut Command) -> Self {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut stderr, mut log) = (BufReader::new(child.stderr.take().unwrap()), String::new());
        while !log.contains("listening on ") {
            assert_ne!(stderr.read_line(&mut log).unwrap(), 0, "the server did not start:\n{log}");
        }
        let url = log.rsplit(' ').next().unwrap().trim().to_owned();
        let log = Arc::new(Mutex::new(log));
        let shared = log.clone();
        let reader = std::thread::spawn(move || {
            stderr
                .lines()
                .map_while(Result::ok)
                .for_each(|line| *shared.lock().unwrap() += &(line + "\n"));
        });
        Self { child, log, reader: Some(reader), url }
    }

    pub fn pid(&self) -> u32 {
        self.child.id()
    }

    /// Its host and port.
    pub fn address(&self) -> &str {
        self.url.trim_start_matches("http://")
    }

    /// Waits until its log holds `text`.
    #[track_caller]
    pub fn logs(&self, text: &str) {
        eventually(&format!("`{text}` in the log"), || self.log.lock().unwrap().contains(text));
    }

    /// `name` is such as `HUP`.
    pub fn signal(&self, name: &str) {
        Command::new("sh").args(["-c", "kill -$0 $1", name, &self.pid().to_string()]).succeeds();
    }

    /// Sends SIGTERM, and waits for the end.
    pub fn terminate(mut self) -> Finished {
        self.signal("TERM");
        self.reader.take().unwrap().join().unwrap();
        let (mut stdout, stderr) = (String::new(), self.log.lock().unwrap().clone());
        self.child.stdout.take().unwrap().read_to_string(&mut stdout).unwrap();
        Finished { code: self.child.wait().unwrap().code(), stdout, stderr }
    }

    pub fn anonymous(&self) -> Caller {
        let config = ureq::Agent::config_builder().http_status_as_error(false).max_redirects(0);
        Caller {
            agent: config.proxy(None).build().into(),
            url: self.url.clone(),
            headers: Vec::new(),
        }
    }

    pub fn with_token(&self, token: &str) -> Caller {
        self.anonymous().with("authorization", &format!("Bearer {token}"))
    }

    pub fn admin(&self) -> Caller {
        self.with_token(Self::ADMIN_TOKEN)
    }

    /// Adds a person, and gives their token.
    pub fn hire(&self, username: &str, role: &str) -> String {
        let person = json!({ "username": username, "role": role });
        let reply = self.admin().send("POST /api/employees", person).is(201);
        reply.json()["token"].as_str().unwrap().to_owned()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// Someone who makes requests. A request is written as `GET /path`.
#[derive(Clone)]
pub struct Caller {
    agent: ureq::Agent,
    url: String,
    headers: Vec<(String, String)>,
}

impl Caller {
    pub fn with(&self, header: &str, value: &str) -> Self {
        let mut caller = self.clone();
        caller.headers.push((header.to_owned(), value.to_owned()));
        caller
    }

    /// Fails if no reply comes.
    pub fn try_send(&self, line: &str, body: impl ToString) -> Result<Reply, ureq::Error> {
        let (method, path) = line.split_once(' ').unwrap();
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        for (name, value) in &self.headers {
            request = request.header(name, value);
        }
        let response = match method {
            "GET" | "DELETE" if body.to_string().is_empty() => {
                self.agent.run(request.body(()).unwrap())
            }
            _ => self.agent.run(request.body(body.to_string()).unwrap()),
        };
        let (parts, mut body) = response?.into_parts();
        let bytes = body.read_to_vec()?;
        Ok(Reply {
            line: line.to_owned(),
            status: parts.status.as_u16(),
            headers: parts.headers,
            bytes,
        })
    }

    #[track_caller]
    pub fn send(&self, line: &str, body: impl ToString) -> Reply {
        self.try_send(line, body).expect("the server replies")
    }

    #[track_caller]
    pub fn call(&self, line: &str) -> Reply {
        self.send(line, "")
    }

    /// The JSON of a successful `GET`.
    #[track_caller]
    pub fn get(&self, path: &str) -> Value {
        self.call(&format!("GET {path}")).is(200).json()
    }

    #[track_caller]
    pub fn add_feature(&self, name: &str) {
        self.send("POST /api/features", json!({ "name": name })).is(201);
    }

    /// `state` may end in `=value`, and `env` in `/unit`.
    pub fn switch(&self, env: &str, feature: &str, state: &str) -> Reply {
        fn split(text: &str, mark: char) -> (&str, Option<&str>) {
            text.split_once(mark).map_or((text, None), |(first, rest)| (first, Some(rest)))
        }
        let ((state, value), (env, unit)) = (split(state, '='), split(env, '/'));
        let toggle = json!({ "env": env, "enrollment_id": unit, "feature": feature, "state": state, "value": value });
        self.send("PATCH /api/toggles", json!({ "toggle": toggle }))
    }

    /// A toggle's entry in `/api/toggles`.
    #[track_caller]
    pub fn state(&self, env: &str, feature: &str) -> Value {
        let all = self.get("/api/toggles");
        let mut toggles = all["toggles"].as_array().unwrap().iter().map(|entry| &entry["toggle"]);
        toggles.find(|toggle| toggle["env"] == env && toggle["feature"] == feature).unwrap().clone()
    }

    pub fn is_on(&self, env: &str, feature: &str, id: impl std::fmt::Display) -> bool {
        let answers =
            self.get(&format!("/api/envs/{env}/toggles?feature={feature}&enrollment_id={id}"));
        answers[feature.to_lowercase()].as_bool().unwrap()
    }
}

pub struct Reply {
    line: String,
    pub status: u16,
    headers: HeaderMap,
    pub bytes: Vec<u8>,
}

impl Reply {
    /// Asserts the status.
    #[track_caller]
    pub fn is(self, status: u16) -> Self {
        assert_eq!(self.status, status, "{}: {}", self.line, self.text());
        self
    }

    /// Asserts that the body holds `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(self.text().contains(text), "no `{text}` in {}", self.text());
        self
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes).into_owned()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.bytes).unwrap()
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}
