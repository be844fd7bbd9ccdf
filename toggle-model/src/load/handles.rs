//! Finds the toggles that are handles in Rust, because they can change or follow one that can.

use crate::names::toggle::Handle;
use crate::{Config, Decl, Kind, Storage, ToggleId};

impl Config {
    /// Whether a toggle is a handle whatever it reads.
    fn is_own_handle(&self, id: ToggleId, has_plain_constants: bool) -> bool {
        let (toggle, declaration) = (&self.toggles[id], &self.declarations[id]);
        let is_handle = match (toggle.decl, declaration.kind()) {
            (Decl::Typed(Storage::Var, _), _) => true,
            (Decl::Typed(..), Kind::Option) => {
                !has_plain_constants || declaration.rollout().is_some()
            }
            _ => false,
        };
        is_handle && declaration.templates.rust.is_none() && toggle.parameters().is_none()
    }

    /// Whether a toggle is recomputed from what it reads, as a C macro is. A typed option never is.
    fn follows_reads(&self, id: ToggleId) -> bool {
        let toggle = &self.toggles[id];
        toggle.parameters().is_some()
            || (toggle.decl.is_macro()
                && self.declarations[id].templates.rust.is_none()
                && !self.is_own_handle(id, false)
                && !toggle.is_mode())
    }

    /// Marks handles. A toggle that reads one in any characterization is a handle in all, so that
    /// one source compiles for all.
    pub(crate) fn find_handles(&mut self, has_plain_constants: bool) {
        let mut followers = vec![Vec::new(); self.toggles.len()];
        for (id, formula) in self.formulas() {
            if !formula.reads.is_empty() && self.follows_reads(id) {
                formula.reads.iter().for_each(|&read| followers[read].push(id));
            }
        }
        let mut pending: Vec<ToggleId> = (0..self.toggles.len())
            .filter(|&id| self.is_own_handle(id, has_plain_constants))
            .collect();
        let toggles = &mut self.names_mut().toggles;
        for &id in &pending {
            (toggles[id].handle, toggles[id].follows_var) =
                (Handle::Own, toggles[id].decl.is_var());
        }
        while let Some(id) = pending.pop() {
            let follows_var = toggles[id].follows_var;
            for &next in &followers[id] {
                let follower = &mut toggles[next];
                if follower.handle == Handle::No || (follows_var && !follower.follows_var) {
                    (follower.handle, follower.follows_var) = (Handle::Follower, follows_var);
                    pending.push(next);
                }
            }
        }
    }
}
