//! `ENV`, which lets a variable of the build give an option its value.

use std::ops::Range;

use super::fields::Reporter;
use crate::diagnostic::clip;
use crate::diagnostic::report::Report;
use crate::read::Scalar;
use crate::{Config, Decl, Diagnostic, Kind, Sources, Storage, Toggle, Type, is_identifier};

/// Reads `ENV`, once the toggle's other fields are known.
pub(super) fn read(
    name: Scalar,
    toggle: &Toggle,
    kind: Kind,
    max_len: Option<usize>,
    reporter: &mut Reporter<'_>,
) -> Option<(String, Range<usize>)> {
    if !is_identifier(&name.text) {
        let message = format!("`{}` is not the name of a variable", clip(&name.text));
        reporter.error(name.span(), message, "use ASCII letters, digits and `_`");
    } else if kind != Kind::Option || !toggle.has_own_value() {
        let message = "`ENV` applies only to an option with a value";
        reporter.error(name.span(), message, "delete it, or change `TYPE` or `DECL`");
    } else if toggle.decl == Decl::Typed(Storage::Var, Type::CharArray) && max_len.is_none() {
        let message = "a text `VAR` with `ENV` needs `MAX_LEN`";
        reporter.error(name.span(), message, "add the most bytes that it may hold");
    } else {
        return Some((name.text.clone(), name.span()));
    }
    None
}

impl Config {
    /// Keeps the values of variables out of what `sync` writes.
    pub(super) fn check_variables(&self, sources: &Sources, report: &mut Report) {
        let roots = (0..self.toggles.len()).filter(|&id| self.declarations[id].env().is_some());
        for (id, root) in self.followers(roots).into_iter().enumerate() {
            if let Some(variable) = root.and_then(|root| self.declarations[root].env())
                && let Some(build) = &self.declarations[id].build
            {
                let name = &self.toggles[id].name;
                let message = format!(
                    "`{name}` depends on the variable `{variable}`, so cargo cannot be told it"
                );
                let error = Diagnostic::error(message).at(sources.place(build.span.clone()));
                report.push(error.toggle(name).help("let it read no option that has `ENV`"));
            }
        }
    }
}
