//! The model, without a compiler.

mod files;
mod inheritance;
mod limits;
mod packed;
mod robustness;
mod symbols;
mod values;

use std::sync::Arc;

use toggle_model::{Config, Outcome, PointerWidth, Sources};

const ONE_BOARD: &str = "- CHAR_ID: A\n  BRIEF: A board.\n";

/// A line of `NAME=value` pairs for each characterization, or else every diagnostic.
fn read(
    defaults: impl AsRef<[u8]>,
    char_ids: impl AsRef<[u8]>,
) -> Result<Vec<String>, Vec<String>> {
    let texts =
        |diagnostics: Vec<_>| diagnostics.iter().map(ToString::to_string).collect::<Vec<_>>();
    let (config, mut diagnostics) =
        Config::load(Sources::from_bytes(defaults.as_ref(), char_ids.as_ref()).map_err(texts)?);
    let (config, mut rows) = (Arc::new(config), Vec::new());
    for (resolved, found) in config.resolve_all(PointerWidth::Bits32) {
        diagnostics.extend(found);
        let pairs = config.declared().filter_map(|(id, toggle)| match resolved.outcome(id) {
            Outcome::Opaque => Some(format!("{}=C", toggle.name)),
            outcome => Some(format!("{}={}", toggle.name, outcome.text()?)),
        });
        rows.push(pairs.collect::<Vec<_>>().join(" "));
    }
    if diagnostics.is_empty() { Ok(rows) } else { Err(texts(diagnostics)) }
}

/// Asserts that there is exactly one diagnostic, and that it holds `text`.
#[track_caller]
fn assert_refused(result: Result<Vec<String>, Vec<String>>, text: &str) {
    assert!(
        matches!(&result, Err(errors) if errors.len() == 1 && errors[0].contains(text)),
        "wanted `{text}`, got {result:#?}"
    );
}

/// An option whose `DEFAULT` is this YAML.
fn option(name: &str, decl: &str, default: &str) -> String {
    format!(
        "- NAME: {name}\n  DEFAULT: {default}\n  TYPE: OPTION\n  DECL: {decl}\n  BRIEF: An option.\n"
    )
}
