//! A list that keeps only where it differs from another.
//!
//! An overlay changes few values of its board, and a project has boards times overlays of them.

use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

#[derive(Debug, Clone)]
pub(crate) struct Layered<T> {
    base: Arc<Vec<T>>,
    changed: BTreeMap<usize, T>,
}

impl<T: Clone + PartialEq> Layered<T> {
    pub(crate) fn new(items: Vec<T>) -> Self {
        Self { base: Arc::new(items), changed: BTreeMap::new() }
    }

    /// Gives up its own copy of each item that `other`, a list of the same length, has too.
    pub(crate) fn share_with(&mut self, other: &Self) {
        let differing = (0..self.base.len()).filter(|&index| self[index] != other.base[index]);
        self.changed = differing.map(|index| (index, self[index].clone())).collect();
        self.base = other.base.clone();
    }
}

impl<T> Index<usize> for Layered<T> {
    type Output = T;

    fn index(&self, index: usize) -> &T {
        self.changed.get(&index).unwrap_or(&self.base[index])
    }
}

impl<T: Clone> IndexMut<usize> for Layered<T> {
    fn index_mut(&mut self, index: usize) -> &mut T {
        if Arc::strong_count(&self.base) > 1 || self.changed.contains_key(&index) {
            self.changed.entry(index).or_insert_with(|| self.base[index].clone())
        } else {
            &mut Arc::make_mut(&mut self.base)[index]
        }
    }
}
