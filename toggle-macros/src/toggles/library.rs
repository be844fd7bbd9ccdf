//! What a library tells those who set its options.

use std::env;

use toggle_model::{near_miss, variable_name, Config, Variable};

/// Warns of variables that do not do what they seem to. Gives those that set nothing.
///
/// It prints, since cargo hides the lints of a crate from git or a registry.
pub(super) fn warn_of_variables(config: &Config, variables: &[Variable]) -> Vec<String> {
    let package = super::choice::package();
    for Variable { toggle, name, .. } in variables {
        if let Some(note) = &config.toggles[*toggle].deprecated {
            eprintln!(
                "warning: the variable `{name}` sets a deprecated option of `{package}`: {note}"
            );
        }
    }
    if !config.sources.is_library {
        return Vec::new();
    } else if package.is_empty() {
        eprintln!(
            "warning: no variable can set this library's options, since CARGO_PKG_NAME is not set"
        );
        return Vec::new();
    }
    let (prefix, names) = (variable_name(&package, ""), config.variable_names(&package));
    let mut misspelt = Vec::new();
    for name in env::vars_os().filter_map(|(name, _)| name.into_string().ok()) {
        let plain = name.replace('-', "_").to_ascii_uppercase();
        let is_read = || {
            names.iter().any(|(_, own)| *own == name || env::var_os(own).is_some() && *own == plain)
        };
        let Some(option) = plain.strip_prefix(&prefix).filter(|_| !is_read()) else { continue };
        let mut options = names.iter().filter_map(|(_, own)| own.strip_prefix(&prefix));
        if let Some(meant) = near_miss(option, &mut options) {
            eprintln!("warning: the variable `{name}` sets no option of `{package}`\n  = help: did you mean `{prefix}{meant}`?");
            misspelt.push(name);
        }
    }
    misspelt
}
