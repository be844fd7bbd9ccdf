//! Where the YAML names a toggle.

use toggle_model::{Config, Formula, Place, SourceFile, ToggleId, identifiers};

/// A toggle named in a value, a constraint or a template.
pub struct YamlUse<'a> {
    pub toggle: ToggleId,
    /// The toggle that the value, constraint or template belongs to.
    pub user: ToggleId,
    name: &'a str,
    file: &'a SourceFile,
    /// An offset at or before the name.
    from: usize,
}

impl YamlUse<'_> {
    pub fn place(&self) -> Place {
        let text = &self.file.text;
        let is_name_part = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let from = text.floor_char_boundary(self.from);
        let mut starts = text[from..].match_indices(self.name).map(|(at, _)| from + at);
        let start = starts.find(|&at| {
            !text[..at].ends_with(is_name_part)
                && !text[at + self.name.len()..].starts_with(is_name_part)
        });
        self.file.place(start.map_or(from..from, |start| start..start + self.name.len()))
    }
}

pub fn in_yaml(config: &Config) -> Vec<YamlUse<'_>> {
    let (defaults, char_ids) = (&config.sources.defaults, &config.sources.char_ids);
    let mut uses = Vec::new();
    let mut add = |user, file, from, toggles: &[ToggleId]| {
        for &toggle in toggles {
            uses.push(YamlUse { toggle, user, name: &config.toggles[toggle].name, file, from });
        }
    };
    let named = |text: &str| -> Vec<ToggleId> {
        identifiers(text).into_iter().filter_map(|span| config.toggle(&text[span])).collect()
    };
    let reads = |formula: &Formula| {
        if formula.is_parsed() { formula.reads.clone() } else { named(formula.text()) }
    };
    for (id, toggle) in config.declared() {
        for formula in toggle.constraint_formulas().chain([&toggle.default]) {
            add(id, defaults, formula.span().start, &reads(formula));
        }
        let rust = toggle.rust.as_ref().map(|(template, _)| template);
        for template in
            [&toggle.h, &toggle.c, &toggle.test_assign].into_iter().flatten().chain(rust)
        {
            let template = ["@NAME@", "@VALUE@", "@CONST@"]
                .iter()
                .fold(template.clone(), |template, slot| template.replace(slot, " "));
            add(id, defaults, toggle.at.unwrap_or(0), &named(&template));
        }
    }
    for setting in config.settings() {
        if let Some(formula) = &setting.formula {
            add(setting.toggle, char_ids, formula.span().start, &reads(formula));
        }
    }
    uses
}
