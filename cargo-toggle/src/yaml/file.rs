//! A file as it is on disk.

use toggle_model::{Config, Declaration, Encoding, SourceFile, ToggleId};

use crate::output::{Failure, Result};

pub struct File {
    /// With its byte-order mark and its own line breaks.
    pub text: String,
    pub encoding: Encoding,
}

impl File {
    pub fn read(file: &SourceFile) -> Result<Self> {
        let failure = Failure::file("read", &file.path);
        let bytes = std::fs::read(&file.path).map_err(&failure)?;
        let (encoding, text) =
            Encoding::decode(&bytes).map_err(|why| failure(std::io::Error::other(why)))?;
        Ok(Self { text, encoding })
    }
}

/// What the files say of everything but one toggle and its fields.
pub fn outline(config: &Config, but: Option<ToggleId>) -> Vec<String> {
    let mut outline = Vec::new();
    // A record's line also holds its fields, and a field's line may be all that gives the record.
    let is_other = |id: ToggleId| {
        but.is_none_or(|but| id != but && !config.toggles[but].fields().contains(&id))
    };
    let is_own_record =
        |id: ToggleId| but.is_some_and(|but| config.toggles[id].fields().contains(&but));
    for (id, toggle) in config.declared().filter(|(id, _)| is_other(*id)) {
        let Declaration { brief, description, templates, default, .. } = &config.declarations[id];
        let texts = (brief, description, &templates.h, &templates.c, &templates.test_assign);
        outline.push(format!("{:?}", (&toggle.name, toggle.decl, default.text(), texts)));
    }
    for (_, entry) in config.entries() {
        outline.push(format!(
            "{:?}",
            (
                &entry.name,
                &entry.brief,
                &entry.description,
                (&entry.bases, &entry.group, &entry.picks),
                entry.features.iter().map(|(feature, _)| feature).collect::<Vec<_>>(),
                entry.fits.as_ref().map(|fits| fits.text())
            )
        ));
        for setting in entry.settings.iter().filter(|setting| {
            is_other(setting.toggle) && !(setting.is_implied && is_own_record(setting.toggle))
        }) {
            let value = setting.formula.as_ref().map(|formula| formula.text());
            outline.push(format!("{}: {value:?}", config.toggles[setting.toggle].name));
        }
    }
    outline
}
