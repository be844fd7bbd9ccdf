//! Words that may be meant as the name of a toggle.

use toggle_model::{Config, Diagnostic};

/// Words in C-only values that nearly spell the name of a toggle.
pub fn near_misses(config: &Config) -> Vec<Diagnostic> {
    let mut known = std::collections::HashMap::new();
    let found = config.formulas().filter(|(_, formula)| !formula.is_parsed()).filter_map(
        |(id, formula)| {
            let mistake =
                known.entry((id, formula.text())).or_insert_with(|| config.near_miss(id, formula));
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
