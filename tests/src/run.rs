//! Running programs and checking what they did.

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

/// A cargo command in which nothing from the test's own environment selects a characterization.
/// All share one target folder, so that the macros are built once.
pub fn cargo(arguments: &str) -> Command {
    let mut command = Command::new("cargo");
    command.args(arguments.split_whitespace());
    command
        .env("CARGO_TARGET_DIR", crate::root().join("target/consumers"))
        .env("CARGO_TERM_COLOR", "never");
    command.env_remove("TOGGLE_CHAR_ID").env_remove("RUST_BACKTRACE").env_remove("RUSTFLAGS");
    command
}

/// Waits until something that another process does has happened.
#[track_caller]
pub fn eventually(what: &str, mut has_happened: impl FnMut() -> bool) {
    let start = Instant::now();
    while !has_happened() {
        assert!(start.elapsed() < Duration::from_secs(60), "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

/// The folder of programs in a Python environment that has this package from PyPI.
pub fn python(package: &str) -> std::path::PathBuf {
    let folder = crate::root().join("target/python").join(package.replace("==", "-"));
    Command::new("python3").args(["-m", "venv"]).arg(&folder).succeeds();
    Command::new(folder.join("bin/python"))
        .args(["-m", "pip", "install", "--quiet", package])
        .succeeds();
    folder.join("bin")
}

/// A port on loopback, for a program that cannot choose its own.
pub fn free_port() -> u16 {
    std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// What a program did.
#[derive(Debug)]
pub struct Finished {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Finished {
    /// Asserts the exit code.
    #[track_caller]
    pub fn exits(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "stdout:\n{}\nstderr:\n{}", self.stdout, self.stderr);
        self
    }

    /// Asserts that the output, on either stream, holds `text`.
    #[track_caller]
    pub fn says(self, text: &str) -> Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no `{text}` in:\n{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    /// Asserts that the output does not hold `text`.
    #[track_caller]
    pub fn never_says(self, text: &str) -> Self {
        assert!(
            !self.stdout.contains(text) && !self.stderr.contains(text),
            "`{text}` in:\n{}\n{}",
            self.stdout,
            self.stderr
        );
        self
    }

    /// How many errors the compiler reported.
    pub fn compile_errors(&self) -> usize {
        self.stderr
            .lines()
            .filter(|line| {
                line.starts_with("error") && !line.starts_with("error: could not compile")
            })
            .count()
    }
}

/// Runs a command to its end.
pub trait Run {
    /// With `input` on standard input.
    fn feed(&mut self, input: &str) -> Finished;

    /// With no input.
    fn run(&mut self) -> Finished {
        self.feed("")
    }

    /// Asserts that it succeeds.
    #[track_caller]
    fn succeeds(&mut self) -> Finished {
        self.run().exits(0)
    }
}

impl Run for Command {
    fn feed(&mut self, input: &str) -> Finished {
        let spawned =
            self.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
        let mut child =
            spawned.unwrap_or_else(|error| panic!("cannot run {:?}: {error}", self.get_program()));
        child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Finished {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}
