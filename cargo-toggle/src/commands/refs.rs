//! `refs`: where a toggle is used.

use std::io::Write;

use crate::output::Result;
use crate::project::{Project, uses};

pub fn run(project: &Project, name: &str, out: &mut dyn Write) -> Result<()> {
    let (config, id) = (&project.config, project.toggle(name)?);
    let (defaults, char_ids) = (&config.sources.defaults, &config.sources.char_ids);
    let mut places = Vec::from_iter(config.toggles[id].at.map(|at| defaults.place(at..at)));
    let settings = config.settings().filter(|setting| setting.toggle == id);
    places.extend(settings.map(|setting| char_ids.place(setting.at..setting.at)));
    places.extend(
        uses::in_yaml(config).into_iter().filter(|it| it.toggle == id).map(|it| it.place()),
    );
    places.sort_by_key(|place| (place.file == char_ids.name, place.line, place.column));
    places.dedup();
    for file in project.code()? {
        places.extend(file.mentions(name).into_iter().map(|span| file.source.place(span)));
    }
    for place in places {
        writeln!(out, "{place}: {}", place.excerpt.trim())?;
    }
    Ok(())
}
