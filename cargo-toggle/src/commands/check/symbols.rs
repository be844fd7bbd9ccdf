//! Words that may be meant as something else.

use toggle_model::{Config, Diagnostic};

/// Words in C-only values that nearly spell the name of a toggle.
pub fn near_misses(config: &Config) -> Vec<Diagnostic> {
    let mut known = std::collections::HashMap::new();
    let found = config.formulas().filter(|(_, formula)| !formula.is_parsed()).filter_map(
        |(id, formula)| {
            let mistake = known
                .entry((id, formula.text()))
                .or_insert_with(|| config.near_miss(id, formula.text()));
            let mistake = mistake.as_ref()?;
            let help = format!(
                "{} If it is a name in C, use `DECL: CUSTOM` or `SYMBOL`, or `--allow near-miss`",
                mistake.help
            );
            let warning =
                Diagnostic::warning(&*mistake.message).at(config.sources.place(formula.span()));
            Some(warning.toggle(&config.toggles[id].name).help(help))
        },
    );
    found.collect()
}

/// Programs that save YAML write an empty value as `null`. `NULL` is left alone, since it is C's.
pub fn nulls(config: &Config) -> Vec<Diagnostic> {
    let is_null = |text: &str| matches!(text.trim(), "null" | "Null" | "~");
    let found = config.formulas().filter(|(id, formula)| {
        let before = || config.sources.text_from(formula.span().start.saturating_sub(1));
        if config.toggles[*id].decl.is_list() {
            formula.text().split(['[', ',', ']']).any(is_null)
        } else {
            is_null(formula.text()) && !before().starts_with(['"', '\''])
        }
    });
    let warnings = found.map(|(id, formula)| {
        Diagnostic::warning("YAML's `null` is taken as it is written here, not as an empty value")
            .at(config.sources.place(formula.span()))
            .toggle(&config.toggles[id].name)
            .help("write nothing for the default or `NONE` for none, or quote it if it is meant")
    });
    warnings.collect()
}
