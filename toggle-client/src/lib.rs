//! Follows the toggles of a `toggle-server` from a Rust service.
//!
//! A thread polls the server, and [`Client::is_enabled`] answers from memory. The client holds no
//! token, so it cannot switch a toggle.
//!
//! ```no_run
//! use std::time::Duration;
//!
//! # fn main() -> Result<(), toggle_client::Error> {
//! let toggles = toggle_client::Client::builder("http://127.0.0.1:8080", "production")
//!     .enrollment_id("billing-3")
//!     .start()?;
//! toggles.wait_until_ready(Duration::from_secs(2));
//! if toggles.is_enabled("new_invoices") {
//!     println!("new invoices are on");
//! }
//! # Ok(()) }
//! ```

#![forbid(unsafe_code)]
#![deny(missing_docs)]

mod agent;
mod error;
mod poller;
mod settings;

use std::fmt;
use std::sync::{Arc, mpsc};
use std::time::Duration;

pub use error::Error;
use poller::{Poller, Shared};
use settings::Settings;

/// The toggles of one environment, as last heard. Clones share one polling thread, which ends when
/// the last is dropped.
#[derive(Debug, Clone)]
pub struct Client {
    shared: Arc<Shared>,
    /// Never sent on: the thread ends when it closes.
    _running: mpsc::Sender<()>,
}

impl Client {
    /// Prepares a client for the server at `url`. An `https://` one needs the `tls` feature.
    pub fn builder(url: &str, environment: &str) -> Builder {
        Builder(Settings {
            url: url.trim_end_matches('/').to_owned(),
            environment: environment.to_owned(),
            enrollment_id: String::new(),
            interval: Duration::from_secs(5),
            #[cfg(feature = "tls")]
            roots: None,
        })
    }

    /// Whether a toggle is on. Its name may be in any case.
    ///
    /// It never waits for the network. During an outage it gives the last answer; before the first
    /// answer, and for an unknown name, `false`.
    pub fn is_enabled(&self, name: &str) -> bool {
        let name = name.to_lowercase();
        self.shared.lock().toggles.as_ref().and_then(|toggles| toggles.get(&name)) == Some(&true)
    }

    /// Waits up to `timeout` for the server's first answer, and says whether there has been one.
    pub fn wait_until_ready(&self, timeout: Duration) -> bool {
        self.shared.wait_until_ready(timeout)
    }

    /// Why the latest poll failed, if it did, as when the server has no such environment.
    pub fn last_error(&self) -> Option<Error> {
        self.shared.lock().error.clone()
    }
}

/// The settings of a [`Client`] that has not started.
#[derive(Debug, Clone)]
#[must_use]
pub struct Builder(Settings);

impl Builder {
    /// The id that places this service in rollouts and A/B splits. Without one it is in none.
    pub fn enrollment_id(self, id: impl fmt::Display) -> Self {
        Self(Settings { enrollment_id: id.to_string(), ..self.0 })
    }

    /// The time between polls: 5 s unless set, and at least 10 ms. After each failure it doubles, up
    /// to 32 times this. It is longer if a reply's `Retry-After` says so.
    pub fn interval(self, interval: Duration) -> Self {
        Self(Settings { interval: interval.max(Duration::from_millis(10)), ..self.0 })
    }

    /// Trusts the certificate authorities in this PEM text, and no others. Needs the `tls` feature.
    #[cfg(feature = "tls")]
    pub fn root_certificates(self, pem: impl Into<Vec<u8>>) -> Self {
        Self(Settings { roots: Some(pem.into()), ..self.0 })
    }

    /// Starts polling, and returns at once.
    ///
    /// # Errors
    /// If the URL, the environment's name or the certificates are unusable, or no thread can be started.
    pub fn start(self) -> Result<Client, Error> {
        let (poller, shared) = (Poller::new(self.0)?, Arc::<Shared>::default());
        let (running, stopped) = mpsc::channel();
        let client = Client { shared: shared.clone(), _running: running };
        std::thread::Builder::new()
            .name("toggle-client".to_owned())
            .spawn(move || poller.run(&shared, &stopped))
            .map_err(|error| Error(format!("cannot start a thread: {error}")))?;
        Ok(client)
    }
}
