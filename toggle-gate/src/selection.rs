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
    pub(crate) has_record_lists: bool,
    /// Many gates share a condition.
    known: Mutex<BTreeMap<String, Arc<Condition>>>,
}

impl Selection {
    /// With no condition evaluated yet.
    pub fn new(resolved: Resolved, is_broken: bool) -> Self {
        let has_record_lists =
            resolved.config.toggles.iter().any(|toggle| toggle.record_list().is_some());
        Self { resolved, is_broken, has_record_lists, known: Mutex::default() }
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
