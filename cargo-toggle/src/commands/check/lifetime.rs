//! Toggles that have outlived their purpose.

use std::collections::HashSet;
use std::rc::Rc;

use jiff::civil::Date;
use toggle_model::{Config, Decl, Diagnostic, Outcome, Resolved, Toggle, ToggleId, rust_name};

use crate::project::code::CodeFile;
use crate::project::uses;

fn warn(config: &Config, id: ToggleId, message: String, help: String) -> Diagnostic {
    let (toggle, at) = (&config.toggles[id], config.declarations[id].at.unwrap_or(0));
    let place = config.sources.place(at..at + toggle.name.len());
    Diagnostic::warning(message).at(place).toggle(&toggle.name).help(help)
}

/// A toggle is good through the day of its `EXPIRES`.
pub fn expired(config: &Config, today: Date) -> Vec<Diagnostic> {
    let expired = |(id, toggle): (ToggleId, &Toggle)| {
        let lifetime = &config.declarations[id].lifetime;
        let date = lifetime.expires.as_ref()?.parse::<Date>().ok().filter(|date| *date < today)?;
        let mut help = format!("run `cargo toggle retire {}=VALUE`, or move EXPIRES", toggle.name);
        if let Some(owner) = &lifetime.owner {
            help += &format!("; its OWNER is {owner}");
        }
        Some(warn(config, id, format!("`{}` expired on {date}", toggle.name), help))
    };
    config.declared().filter_map(expired).collect()
}

fn names_in(code: &[Rc<CodeFile>]) -> HashSet<&str> {
    code.iter()
        .flat_map(|file| file.names().into_iter().map(|span| &file.source.text[span]))
        .collect()
}

/// The values that C has and Rust takes as absent, where Rust names their option.
pub fn absent_only_in_rust(boards: &[&Resolved], code: &[Rc<CodeFile>]) -> Vec<Diagnostic> {
    let (names, mut warnings) = (names_in(code), Vec::new());
    for (id, toggle) in
        boards[0].config.declared().filter(|(_, toggle)| names.contains(&*toggle.name))
    {
        for board in boards.iter().filter(|board| board.formula(id).key_for_c() == Some("C")) {
            let message = format!("C has `{}` here, but Rust takes it as absent", toggle.name);
            let help =
                "write `ONLY_C` for `C`, so that `DEFINED` is true and any other use is an error";
            warnings.push(Diagnostic {
                severity: toggle_model::Severity::Warning,
                ..board.blame(id, message, help)
            });
        }
    }
    warnings
}

/// Toggles that neither the code nor another toggle names. The users of C-only toggles, and of
/// what templates define, cannot be known.
pub fn unused(resolved: &Resolved, code: &[Rc<CodeFile>]) -> Vec<Diagnostic> {
    let config = &resolved.config;
    let mut names = names_in(code);
    let in_yaml = uses::in_yaml(config).into_iter().filter(|it| it.user != Some(it.toggle));
    names.extend(in_yaml.map(|it| config.toggles[it.toggle].name.as_str()));
    let unused = config.declared().filter(|(id, toggle)| {
        let is_known = toggle.decl != Decl::Custom && *resolved.outcome(*id) != Outcome::Opaque;
        let is_named = names.contains(&*toggle.name) || names.contains(&*rust_name(&toggle.name));
        let declaration = &config.declarations[*id];
        // A record is used through its fields, and an option with `UNIQUE` reserves its value.
        is_known
            && !toggle.decl.is_record()
            && declaration.pool().is_none()
            && !is_named
            && !toggle.is_mode()
            && declaration.templates.rust.is_none()
            && declaration.build.is_none()
    });
    let help = "delete it; if code outside this workspace reads it, add `--allow unused`";
    unused
        .map(|(id, toggle)| {
            warn(config, id, format!("`{}` is never used", toggle.name), help.into())
        })
        .collect()
}
