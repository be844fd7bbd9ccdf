//! `FEATURES` and `CARGO`, which tie a toggle to cargo. `cargo toggle` acts on them.

use super::fields::{Reporter, trimmed};

use crate::diagnostic::clip;
use crate::diagnostic::report::Report;
use crate::read::Field;
use crate::resolve::cargo_build::{ALIAS_VARIABLE, BOARD_VARIABLE};
use crate::{
    Build, CargoKey, Config, Decl, Diagnostic, Sources, Toggle, did_you_mean, is_identifier,
};

pub(super) fn read(
    features: Option<Field>,
    cargo: Option<Field>,
    toggle: &Toggle,
    reporter: &mut Reporter<'_>,
) -> Option<Box<Build>> {
    let key = features.as_ref().or(cargo.as_ref())?.key.clone();
    let field = key.text.to_ascii_uppercase();
    if toggle.parameters().is_some() || toggle.decl == Decl::Custom {
        let message = format!("`{field}` applies only to a toggle with a value");
        reporter.error(key.span(), message, "delete it, or change `DECL`");
        return None;
    }
    let features = features.map(|field| reporter.scalars(field)).into_iter().flatten().map(trimmed);
    let features = features.map(|entry| (entry.text.clone(), entry.span())).collect();
    let cargo = cargo
        .and_then(|field| reporter.scalar(field))
        .map(trimmed)
        .filter(|key| !key.text.is_empty());
    let cargo = cargo.and_then(|scalar| {
        let known = match scalar.text.strip_prefix("env.") {
            _ if scalar.text.eq_ignore_ascii_case("runner") => CargoKey::Runner,
            _ if scalar.text.eq_ignore_ascii_case("rustflags") => CargoKey::Rustflags,
            _ if toggle.decl.is_list() => {
                reporter.error(
                    scalar.span(),
                    "only a runner or flags can be a list",
                    "make it a `MACRO_CHAR_ARRAY`",
                );
                return None;
            }
            Some(name)
                if is_identifier(name) && ![BOARD_VARIABLE, ALIAS_VARIABLE].contains(&name) =>
            {
                CargoKey::Env(name.to_owned())
            }
            _ if scalar.text.eq_ignore_ascii_case("target") => CargoKey::Target,
            _ if scalar.text.eq_ignore_ascii_case("toolchain") => CargoKey::Toolchain,
            _ => {
                let otherwise = "write `target`, `toolchain`, `runner`, `rustflags` or `env.NAME`";
                let help = did_you_mean(
                    &scalar.text,
                    &mut ["target", "toolchain", "runner", "rustflags"].into_iter(),
                    otherwise,
                );
                reporter.error(
                    scalar.span(),
                    format!("unknown CARGO key `{}`", clip(&scalar.text)),
                    help,
                );
                return None;
            }
        };
        Some((known, scalar.span()))
    });
    Some(Box::new(Build { span: key.span(), features, cargo }))
}

impl Config {
    /// Checks that cargo is told only what is fixed, and each thing once.
    pub(super) fn check_builds(&self, sources: &Sources, report: &mut Report) {
        let mut keys: Vec<(&CargoKey, &Toggle)> = Vec::new();
        for (toggle, declaration) in self.toggles.iter().zip(&self.declarations) {
            let Some(build) = &declaration.build else { continue };
            let mut refuse = |span: &std::ops::Range<usize>, message: String, help: &str| {
                let error = Diagnostic::error(message).at(sources.place(span.clone()));
                report.push(error.toggle(&toggle.name).help(help));
            };
            if sources.is_library {
                let message = "a library has no board whose build this could decide".to_owned();
                refuse(
                    &build.span,
                    message,
                    "delete it; the application's own options can have it",
                );
            }
            if toggle.decl.is_var() || toggle.follows_var {
                let message = format!(
                    "`{}` changes at run time, so it cannot decide how cargo builds",
                    toggle.name
                );
                refuse(
                    &build.span,
                    message,
                    "give `FEATURES` and `CARGO` to a toggle that is no `VAR` and reads none",
                );
            }
            let Some((key, span)) = &build.cargo else { continue };
            match keys.iter().find(|other| other.0 == key) {
                // Whether a board gives these two values is checked there.
                Some((_, other)) if other.dependency().is_some() => {}
                Some((_, other)) => {
                    let message =
                        format!("`{}` and `{}` have the same `CARGO` key", other.name, toggle.name);
                    refuse(span, message, "keep one, and let its value choose with `?` and `:`");
                }
                None => keys.push((key, toggle)),
            }
        }
    }
}
