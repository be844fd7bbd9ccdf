//! Finds the toggles that are handles in Rust, because they can change or follow one that can.

use crate::{Config, Decl, Kind, Storage, Toggle, ToggleId};

impl Toggle {
    /// Whether it is a handle whatever it reads.
    pub(crate) fn is_own_handle(&self) -> bool {
        let typed = matches!(
            (self.decl, self.kind),
            (Decl::Typed(Storage::Var, _), _) | (Decl::Typed(..), Kind::Option)
        );
        typed && self.rust.is_none() && self.parameters.is_none()
    }

    /// Whether it is recomputed from what it reads, as a C macro is.
    fn follows_reads(&self) -> bool {
        self.parameters.is_some()
            || (self.decl.is_macro()
                && self.rust.is_none()
                && !self.is_own_handle()
                && !self.is_mode())
    }
}

impl Config {
    /// Marks handles. A toggle that reads one in any characterization is a handle in all, so that
    /// one source compiles for all.
    pub(crate) fn find_handles(&mut self) {
        // Pairs of a toggle and one that follows it.
        let mut edges: Vec<(ToggleId, ToggleId)> = Vec::new();
        let mut add = |follower: ToggleId, reads: &[ToggleId]| {
            if !reads.is_empty() && self.toggles[follower].follows_reads() {
                edges.extend(reads.iter().map(|&read| (read, follower)));
            }
        };
        self.formulas().for_each(|(id, formula)| add(id, &formula.reads));
        for toggle in &mut self.toggles {
            toggle.is_handle = toggle.is_own_handle();
            toggle.follows_var = toggle.is_handle && toggle.decl.is_var();
        }
        if edges.is_empty() {
            return;
        }
        let mut followers = vec![Vec::new(); self.toggles.len()];
        for (read, follower) in edges {
            followers[read].push(follower);
        }
        let mut pending: Vec<ToggleId> =
            (0..self.toggles.len()).filter(|&id| self.toggles[id].is_handle).collect();
        while let Some(id) = pending.pop() {
            let follows_var = self.toggles[id].follows_var;
            for &next in &followers[id] {
                let follower = &mut self.toggles[next];
                if !follower.is_handle || (follows_var && !follower.follows_var) {
                    (follower.is_handle, follower.follows_var) = (true, follows_var);
                    pending.push(next);
                }
            }
        }
    }
}
