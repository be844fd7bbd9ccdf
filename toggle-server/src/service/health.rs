//! Whether the database takes writes.

use std::time::{Duration, Instant};

use parking_lot::Mutex;

use crate::domain::{self, Refusal};

/// How long a failed change counts, unless another succeeds.
const MEMORY: Duration = Duration::from_secs(5);

#[derive(Default)]
pub struct Health {
    failed_change: Mutex<Option<(Instant, String)>>,
    /// The last probe, and why it failed.
    pub probe: tokio::sync::Mutex<Option<(Instant, Option<String>)>>,
    /// What the log last said.
    logged: Mutex<Option<String>>,
}

impl Health {
    pub fn note_write<T>(&self, result: domain::Result<T>) -> domain::Result<T> {
        match &result {
            Err(Refusal::Unavailable(why)) => {
                *self.failed_change.lock() = Some((Instant::now(), why.clone()));
                self.log(Some(why));
            }
            Ok(_) => *self.failed_change.lock() = None,
            Err(_) => {}
        }
        result
    }

    pub fn recent_failure(&self) -> Option<String> {
        self.failed_change.lock().clone().filter(|it| it.0.elapsed() < MEMORY).map(|it| it.1)
    }

    /// Logs a failure once, and its end.
    pub fn log(&self, failure: Option<&String>) {
        let mut logged = self.logged.lock();
        match (failure, &*logged) {
            (Some(why), None) => tracing::error!("{why}"),
            (None, Some(_)) => tracing::info!("the database works again"),
            _ => {}
        }
        *logged = failure.cloned();
    }

    pub fn is_up(&self) -> bool {
        self.logged.lock().is_none()
    }
}
