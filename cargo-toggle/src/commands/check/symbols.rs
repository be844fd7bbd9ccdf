//! Words that may be meant as the name of a toggle.

use toggle_model::{Config, Diagnostic};

/// Words in C-only values that nearly spell the name of a toggle.
pub fn near_misses(config: &Config) -> Vec<Diagnostic> {
    let (defaults, char_ids) = (&config.sources.defaults, &config.sources.char_ids);
    let declared = config.declared().map(|(id, toggle)| (id, &toggle.default, defaults));
    let set = config.settings().filter_map(|it| Some((it.toggle, it.formula.as_ref()?, char_ids)));
    let mut known = std::collections::HashMap::new();
    let found =
        declared.chain(set).filter(|it| !it.1.is_parsed()).filter_map(|(id, formula, file)| {
            let mistake =
                known.entry((id, formula.text())).or_insert_with(|| config.near_miss(id, formula));
            let mistake = mistake.as_ref()?;
            let help = format!(
                "{} If it is a name in C, use `DECL: CUSTOM` or `SYMBOL`, or `--allow near-miss`",
                mistake.help
            );
            let warning = Diagnostic::warning(&*mistake.message).at(file.place(formula.span()));
            Some(warning.toggle(&config.toggles[id].name).help(help))
        });
    found.collect()
}
