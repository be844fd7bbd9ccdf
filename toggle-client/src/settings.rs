//! What a [`Builder`](crate::Builder) collects.

use std::time::Duration;

#[derive(Debug, Clone)]
pub(crate) struct Settings {
    pub(crate) url: String,
    pub(crate) environment: String,
    pub(crate) enrollment_id: String,
    pub(crate) interval: Duration,
    #[cfg(feature = "tls")]
    pub(crate) roots: Option<Vec<u8>>,
}
