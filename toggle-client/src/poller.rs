//! The thread that asks the server.

use std::collections::HashMap;
use std::fmt::Write;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use crate::Error;
use crate::settings::Settings;

const MOST_DOUBLINGS: u32 = 5;
/// One wrong header must not silence a client for good.
const LONGEST_RETRY_AFTER: Duration = Duration::from_hours(24);

#[derive(Debug, Default)]
pub(crate) struct Heard {
    pub(crate) toggles: Option<HashMap<String, bool>>,
    pub(crate) error: Option<Error>,
}

/// The lock is held only to read or to swap, never during a request.
#[derive(Debug, Default)]
pub(crate) struct Shared {
    heard: Mutex<Heard>,
    answered: Condvar,
}

impl Shared {
    pub(crate) fn lock(&self) -> MutexGuard<'_, Heard> {
        self.heard.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn wait_until_ready(&self, timeout: Duration) -> bool {
        let waited =
            self.answered.wait_timeout_while(self.lock(), timeout, |it| it.toggles.is_none());
        waited.unwrap_or_else(PoisonError::into_inner).0.toggles.is_some()
    }
}

pub(crate) struct Poller {
    agent: ureq::Agent,
    uri: ureq::http::Uri,
    interval: Duration,
}

impl Poller {
    pub(crate) fn new(settings: Settings) -> Result<Self, Error> {
        let Settings { url, environment, enrollment_id, interval, .. } = &settings;
        let (name, id) = (escape(environment), escape(enrollment_id));
        let uri = format!("{url}/api/envs/{name}/toggles?all=true&strict=true&enrollment_id={id}")
            .parse::<ureq::http::Uri>();
        let uri = uri.map_err(|error| Error(format!("`{url}` is not a URL: {error}")))?;
        let problem = match uri.scheme_str() {
            _ if environment.is_empty() => "the environment has no name",
            Some("https") if !cfg!(feature = "tls") => "an `https://` URL needs the `tls` feature",
            Some("http" | "https") => {
                return Ok(Self {
                    agent: crate::agent::new(&settings, &uri)?,
                    uri,
                    interval: *interval,
                });
            }
            _ => "the URL must start with `http://` or `https://`",
        };
        Err(Error(problem.to_owned()))
    }

    pub(crate) fn run(&self, shared: &Shared, stopped: &Receiver<()>) {
        let mut failures = 0;
        loop {
            let mut least = Duration::ZERO;
            match self.poll(&mut least) {
                Ok(toggles) => {
                    *shared.lock() = Heard { toggles: Some(toggles), error: None };
                    shared.answered.notify_all();
                    failures = 0;
                }
                Err(error) => {
                    shared.lock().error = Some(Error(format!("cannot poll the server: {error}")));
                    failures = MOST_DOUBLINGS.min(failures + 1);
                }
            }
            // Jitter keeps the clients of a server that comes back from all asking at once.
            let delay = self.interval.saturating_mul(1 << failures);
            let delay = delay - (delay / 10).mul_f64(fastrand::f64());
            if stopped.recv_timeout(delay.max(least)) != Err(RecvTimeoutError::Timeout) {
                return;
            }
        }
    }

    /// Sets `least` to the wait that a refusal asks for.
    fn poll(&self, least: &mut Duration) -> Result<HashMap<String, bool>, String> {
        let mut reply = self.agent.get(&self.uri).call().map_err(|error| error.to_string())?;
        let status = reply.status();
        if status.is_success() {
            return reply.body_mut().read_json().map_err(|error| error.to_string());
        }
        let header = reply.headers().get("retry-after").and_then(|value| value.to_str().ok());
        *least = header.and_then(retry_after).unwrap_or_default().min(LONGEST_RETRY_AFTER);
        let hint = if status == 404 { ", so it may have no such environment" } else { "" };
        Err(format!("it answers {status}{hint}"))
    }
}

/// The header is seconds, or a date.
fn retry_after(header: &str) -> Option<Duration> {
    let until = || httpdate::parse_http_date(header).ok()?.duration_since(SystemTime::now()).ok();
    header.trim().parse().ok().map(Duration::from_secs).or_else(until)
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for byte in text.bytes() {
        match byte {
            b'_' | b'0'..=b'9' | b'A'..=b'Z' | b'a'..=b'z' => escaped.push(byte.into()),
            _ => _ = write!(escaped, "%{byte:02X}"),
        }
    }
    escaped
}
