//! Names that will not become what they seem to.

use toggle_model::{Config, Diagnostic};

use crate::project::code::CodeFile;

/// Symbols in code that no gate replaces them in.
pub fn uncovered(file: &CodeFile, config: &Config) -> Vec<Diagnostic> {
    let Some(scan) = file.scan() else { return Vec::new() };
    let uses = file.symbols(config).into_iter().filter_map(|(id, name)| {
        let toggle = &config.toggles[id];
        // A template defines an item of that name.
        let is_needed = toggle.decl.has_words() && toggle.rust.is_none();
        (is_needed && !scan.is_covered(name.span.start)).then(|| {
            Diagnostic::warning(format!("no `#[toggle]` covers this use of `{}`", toggle.name))
                .at(file.source.place(name.span.clone()))
                .toggle(&toggle.name)
                .help("put `#[toggle]` on the item around it; a symbol needs no import")
        })
    });
    uses.collect()
}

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
