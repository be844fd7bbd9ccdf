//! `ENV`, which lets a variable of the build give an option its value.

use super::fields::Reporter;
use crate::diagnostic::clip;
use crate::diagnostic::report::Report;
use crate::read::Scalar;
use crate::{Config, Diagnostic, Sources, Toggle, Type, is_identifier};

/// Reads `ENV`, once the toggle's other fields are known.
pub(super) fn read(name: Scalar, toggle: &mut Toggle, reporter: &mut Reporter<'_>) {
    let is_text_variable = toggle.decl.is_var() && toggle.decl.ty() == Some(Type::CharArray);
    if !is_identifier(&name.text) {
        let message = format!("`{}` is not the name of a variable", clip(&name.text));
        reporter.error(name.span(), message, "use ASCII letters, digits and `_`");
    } else if !toggle.takes_variables() {
        let message = "`ENV` applies only to an option with a value";
        reporter.error(name.span(), message, "delete it, or change `TYPE` or `DECL`");
    } else if is_text_variable && toggle.rules.as_ref().is_none_or(|rules| rules.max_len.is_none())
    {
        let message = "a text `VAR` with `ENV` needs `MAX_LEN`";
        reporter.error(name.span(), message, "add the most bytes that it may hold");
    } else {
        toggle.env = Some((name.text.clone(), name.span()));
    }
}

impl Config {
    /// Keeps the values of variables out of what `sync` writes.
    pub(super) fn check_variables(&self, sources: &Sources, report: &mut Report) {
        let roots = self.declared().filter(|(_, toggle)| toggle.env.is_some()).map(|(id, _)| id);
        for (id, root) in self.followers(roots).into_iter().enumerate() {
            let Some((variable, _)) = root.and_then(|root| self.toggles[root].env.as_ref()) else {
                continue;
            };
            if let Toggle { name, build: Some(build), .. } = &self.toggles[id] {
                let message = format!(
                    "`{name}` depends on the variable `{variable}`, so cargo cannot be told it"
                );
                let error = Diagnostic::error(message).at(sources.place(build.span.clone()));
                report.push(error.toggle(name).help("let it read no option that has `ENV`"));
            }
        }
    }
}
