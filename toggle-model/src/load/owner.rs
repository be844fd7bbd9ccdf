//! Names the toggle or characterization of a mistake that was found before entries had names.

use crate::{Config, Diagnostic};

impl Config {
    pub(super) fn name_owner(&self, diagnostic: &mut Diagnostic) {
        let (Some(place), None) = (&diagnostic.place, diagnostic.context()) else { return };
        let is_toggle = place.file == self.sources.defaults.name;
        let file = if is_toggle { &self.sources.defaults } else { &self.sources.char_ids };
        let lines = file.entry_lines(place.line);
        // Salvaged declarations have no place.
        let is_here = |at: usize| at > 0 && lines.contains(&file.line_of(at));
        if is_toggle {
            diagnostic.toggle = self
                .toggles
                .iter()
                .find(|toggle| toggle.at.is_some_and(is_here))
                .map(|toggle| toggle.name.clone());
        } else if let Some(entry) = self.characterizations.iter().find(|entry| is_here(entry.at)) {
            let setting =
                entry.settings.iter().find(|setting| file.line_of(setting.at) == place.line);
            diagnostic.toggle = setting.map(|setting| self.toggles[setting.toggle].name.clone());
            diagnostic.characterization = Some(entry.name.clone());
        }
    }
}
