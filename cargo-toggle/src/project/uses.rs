//! Where the YAML names a toggle.

use toggle_model::{Config, Formula, Place, Sources, ToggleId, identifiers};

/// A toggle named in a value, a constraint or a template.
pub struct YamlUse<'a> {
    pub toggle: ToggleId,
    /// The toggle that the value, constraint or template belongs to; `None` for `FITS` and `SHARED`.
    pub user: Option<ToggleId>,
    name: &'a str,
    sources: &'a Sources,
    /// An offset at or before the name.
    from: usize,
}

impl YamlUse<'_> {
    pub fn place(&self) -> Place {
        let text = self.sources.text_from(self.from);
        let is_name_part = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let mut starts = text.match_indices(self.name).map(|(at, _)| at);
        let start = starts.find(|&at| {
            !text[..at].ends_with(is_name_part)
                && !text[at + self.name.len()..].starts_with(is_name_part)
        });
        let span = start.map_or(0..0, |start| start..start + self.name.len());
        self.sources.place(self.from + span.start..self.from + span.end)
    }
}

pub fn in_yaml(config: &Config) -> Vec<YamlUse<'_>> {
    let sources = &config.sources;
    let mut uses = Vec::new();
    let mut add = |user, from, toggles: &[ToggleId]| {
        for &toggle in toggles {
            uses.push(YamlUse { toggle, user, name: &config.toggles[toggle].name, sources, from });
        }
    };
    let named = |text: &str| -> Vec<ToggleId> {
        identifiers(text).into_iter().filter_map(|span| config.toggle(&text[span])).collect()
    };
    let reads = |formula: &Formula| {
        if formula.is_parsed() { formula.reads.clone() } else { named(formula.text()) }
    };
    for (id, toggle) in config.declared() {
        let declaration = &config.declarations[id];
        for (&field, default) in toggle.fields().iter().zip(declaration.field_defaults()) {
            if default.span() != config.declarations[field].default.span() {
                add(Some(field), default.span().start, &reads(default));
            }
        }
        let default = (!toggle.decl.is_record()).then_some(&declaration.default);
        for formula in declaration.constraint_formulas().chain(default) {
            add(Some(id), formula.span().start, &reads(formula));
        }
        let templates = &declaration.templates;
        let rust = templates.rust.as_ref().map(|(template, _)| template);
        for template in
            [&templates.h, &templates.c, &templates.test_assign].into_iter().flatten().chain(rust)
        {
            let template = ["@NAME@", "@VALUE@", "@CONST@"]
                .iter()
                .fold(template.clone(), |template, slot| template.replace(slot, " "));
            add(Some(id), declaration.at.unwrap_or(0), &named(&template));
        }
    }
    // The length of a list of records is no use of a field.
    for setting in
        config.settings().filter(|setting| !config.toggles[setting.toggle].decl.is_record())
    {
        if let Some(formula) = &setting.formula {
            add(Some(setting.toggle), formula.span().start, &reads(formula));
        }
    }
    for fits in config.pieces.iter().filter_map(|piece| piece.fits.as_ref()) {
        add(None, fits.span().start, &reads(fits));
    }
    for (at, value) in config.entries().flat_map(|(_, entry)| entry.shared()) {
        add(None, at, &named(value));
    }
    uses
}
