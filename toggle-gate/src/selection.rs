//! The board that gates decide by.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

use toggle_model::{Condition, Mistake, Resolved};

/// One board, and the conditions evaluated for it so far.
pub struct Selection {
    /// Its values.
    pub resolved: Resolved,
    /// Whether `toggles!` has reported an error, so that expansions need only cause no others.
    pub is_broken: bool,
    /// Many gates share a condition.
    known: Mutex<BTreeMap<String, Arc<Condition>>>,
}

impl Selection {
    /// With no condition evaluated yet.
    pub fn new(resolved: Resolved, is_broken: bool) -> Self {
        Self { resolved, is_broken, known: Mutex::default() }
    }

    pub(crate) fn condition(&self, text: &str) -> Result<Arc<Condition>, Box<Mistake>> {
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(condition) = known.get(text) {
            return Ok(condition.clone());
        }
        let condition = Arc::new(self.resolved.condition(text)?);
        known.insert(text.to_owned(), condition.clone());
        Ok(condition)
    }
}
