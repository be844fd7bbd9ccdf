//! Keeps what was computed, so that a compiler process does it once.
//!
//! Editors expand macros in any order, for many crates, in one process. So a key is a hash of
//! everything that its value is computed from, and nothing depends on an earlier expansion.

use std::sync::{Arc, Mutex, PoisonError};

/// Results kept of each kind. An editor sees a new version of the files at every save.
const CAPACITY: usize = 16;

pub(crate) struct Cache<V>(Mutex<Vec<(u64, Arc<V>)>>);

impl<V> Cache<V> {
    pub(crate) const fn new() -> Self {
        Self(Mutex::new(Vec::new()))
    }

    pub(crate) fn get(&self, key: u64) -> Option<Arc<V>> {
        let entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        entries.iter().rfind(|entry| entry.0 == key).map(|entry| entry.1.clone())
    }

    pub(crate) fn get_or(&self, key: u64, compute: impl FnOnce() -> V) -> Arc<V> {
        self.get(key).unwrap_or_else(|| {
            let value = Arc::new(compute());
            let mut entries = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            if entries.len() == CAPACITY {
                entries.remove(0);
            }
            entries.push((key, value.clone()));
            value
        })
    }
}

/// The key of a value that is computed from `input`.
pub(crate) fn key(input: impl std::hash::Hash) -> u64 {
    let mut hasher = std::hash::DefaultHasher::new();
    input.hash(&mut hasher);
    std::hash::Hasher::finish(&hasher)
}
