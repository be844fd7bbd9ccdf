//! `refs`: where a toggle is used.

use std::io::Write;

use toggle_model::{Config, Formula, Place, SourceFile, ToggleId, identifiers};

use crate::failure::Result;
use crate::project::Project;

pub fn run(project: &Project, name: &str, out: &mut dyn Write) -> Result<()> {
    let (config, id) = (&project.config, project.toggle(name)?);
    let (defaults, char_ids) = (&config.sources.defaults, &config.sources.char_ids);
    let mut places = Vec::from_iter(config.toggles[id].at.map(|at| defaults.place(at..at)));
    let settings = config.settings().filter(|setting| setting.toggle == id);
    places.extend(settings.map(|setting| char_ids.place(setting.at..setting.at)));
    places.extend(in_yaml(config).into_iter().filter(|it| it.toggle == id).map(|it| it.place()));
    places.sort_by_key(|place| (place.file == char_ids.name, place.line, place.column));
    places.dedup();
    for file in project.code() {
        places.extend(file.mentions(name).into_iter().map(|span| file.source.place(span)));
    }
    for place in places {
        writeln!(out, "{place}: {}", place.excerpt.trim())?;
    }
    Ok(())
}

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
