//! The model, without a compiler.

mod files;
mod inheritance;
mod limits;
mod mixes;
mod packed;
mod records;
mod robustness;
mod rules;
mod symbols;
mod synced;
mod values;

use std::sync::Arc;

use toggle_model::{Config, Mix, Outcome, PointerWidth, Resolved, Sources};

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

/// A project whose options are the lines of `options`, without `TYPE` and `BRIEF`, and whose entries
/// are the lines of `entries`, without `BRIEF`. Neither has its braces.
fn load(options: &str, entries: &str) -> (Arc<Config>, Vec<String>) {
    let list = |lines: &str, rest: &str| -> String {
        lines.lines().map(|line| format!("- {{{}, {rest}}}\n", line.trim())).collect()
    };
    let [defaults, char_ids] = [list(options, "TYPE: OPTION, BRIEF: ."), list(entries, "BRIEF: .")];
    let (config, mistakes) =
        Config::load(Sources::from_bytes(defaults.as_bytes(), char_ids.as_bytes()).unwrap());
    (Arc::new(config), mistakes.into_iter().map(|mistake| mistake.message).collect())
}

/// The last board of such a project with all its overlays and these variables, or else the mistakes.
fn build(options: &str, entries: &str, variables: &[(&str, &str)]) -> Result<Resolved, String> {
    let (config, mut mistakes) = load(options, entries);
    let lookup = |name: &str| Some(variables.iter().find(|(own, _)| *own == name)?.1.to_owned());
    let mix = Mix {
        overlays: config.overlays().map(|(id, _)| id).collect(),
        variables: config.variables("", &lookup),
    };
    let (resolved, in_values) =
        config.resolve_with(config.characterizations.len() - 1, PointerWidth::Bits32, &mix);
    mistakes.extend(in_values.into_iter().map(|mistake| mistake.message));
    if mistakes.is_empty() { Ok(resolved) } else { Err(mistakes.join("\n")) }
}

/// Asserts a toggle's value or, if `expected` starts with `!`, a part of the mistakes.
#[track_caller]
fn assert_gives(built: Result<Resolved, String>, name: &str, expected: &str, case: &str) {
    let value = built.map(|built| built.outcome(built.names.toggle(name).unwrap()).text().unwrap());
    match expected.strip_prefix('!') {
        Some(part) => {
            assert!(value.as_ref().is_err_and(|error| error.contains(part)), "{case}: {value:?}")
        }
        None => assert_eq!(value.as_deref(), Ok(expected), "{case}"),
    }
}
