//! Data that few toggles have. A `BTreeMap` would add a tenth to the code that every firmware
//! compiles for this crate.

use crate::ToggleId;

#[derive(Debug)]
pub(crate) struct Sparse<T> {
    /// For each toggle up to the last that has data, its index in `data`.
    indices: Vec<usize>,
    data: Vec<T>,
}

impl<T> Default for Sparse<T> {
    fn default() -> Self {
        Self { indices: Vec::new(), data: Vec::new() }
    }
}

impl<T> Sparse<T> {
    pub(crate) fn get(&self, id: ToggleId) -> Option<&T> {
        if id < self.indices.len() { self.data.get(self.indices[id]) } else { None }
    }

    pub(crate) fn insert(&mut self, id: ToggleId, value: T) {
        while self.indices.len() <= id {
            self.indices.push(usize::MAX);
        }
        self.indices[id] = self.data.len();
        self.data.push(value);
    }
}
