//! Names the toggle or characterization of a mistake that was found before entries had names.

use crate::{Config, Diagnostic, Side};

impl Config {
    pub(super) fn name_owner(&self, diagnostic: &mut Diagnostic) {
        let (Some(place), None) = (&diagnostic.place, diagnostic.context()) else { return };
        let Some(file) = self.sources.files.iter().find(|file| file.name == place.file) else {
            return;
        };
        let lines = file.entry_lines(place.line);
        // Salvaged declarations stand at the file's start.
        let is_here =
            |at: usize| at > file.start && file.holds(at) && lines.contains(&file.line_of(at));
        if file.side == Side::Toggles {
            let id = self
                .declarations
                .iter()
                .position(|declaration| declaration.at.is_some_and(is_here));
            diagnostic.toggle = id.map(|id| self.toggles[id].name.clone());
        } else if let Some((_, entry)) = self.entries().find(|(_, entry)| is_here(entry.at)) {
            let setting =
                entry.settings.iter().find(|setting| file.line_of(setting.at) == place.line);
            diagnostic.toggle = setting.map(|setting| self.toggles[setting.toggle].name.clone());
            diagnostic.characterization = Some(entry.name.clone());
        }
    }
}
