//! Gates that follow the current value, on anything but a function.

use crate::syntax::Kind;
use proc_macro2::TokenStream;
use quote::quote;

use super::attributes::Toggle;
use super::rewrite::Scope;
use super::state::Cut;

impl Cut<'_, '_> {
    /// Puts `code` in an `if` for each gate.
    pub(super) fn statement(
        &mut self,
        toggles: &[Toggle],
        mut code: TokenStream,
        kind: Kind,
        scope: Scope<'_>,
    ) -> TokenStream {
        let runs = matches!(kind, Kind::Expression | Kind::Block)
            || (kind == Kind::Macro && !scope.holds_items);
        if !runs || toggles.iter().any(|toggle| toggle.fallback.is_some()) {
            self.refuse_following(toggles);
            return code;
        }
        for toggle in toggles.iter().rev() {
            let condition = &toggle.decision.condition;
            code = match condition.live.as_ref().map(|term| self.run.current(term)) {
                Some(holds) => quote!(if #holds { #code };),
                // The rest of the condition decides on this board. The scope stays that of the `if`.
                None if condition.initially => quote!({ #code };),
                None => quote!({};),
            };
        }
        code
    }

    /// Reports gates that follow the current value where nothing runs.
    pub(super) fn refuse_following(&mut self, toggles: &[Toggle]) {
        for toggle in toggles {
            match toggle.fallback {
                Some((span, _)) => self.run.error_with_help(
                    span,
                    "`else` works only on a function",
                    "for an expression, use `when_active!`",
                ),
                None => self.run.refuse_var(&toggle.decision, "remove this"),
            }
        }
    }
}
