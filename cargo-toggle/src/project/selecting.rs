//! What the manifests say of the features that select boards and overlays.

use toggle_model::{Config, EntryId};

use super::Project;
use super::workspace::Member;

impl Project<'_> {
    fn users(&self) -> Vec<&Member> {
        self.workspace().map(|workspace| workspace.users(&self.folder)).unwrap_or_default()
    }

    /// Whether the YAML only names features of code that has no `toggles!`.
    pub fn is_cfg_only(&self) -> bool {
        *self.is_cfg_only.get_or_init(|| {
            self.workspace().is_some_and(|workspace| {
                workspace.callers(&self.folder).is_empty()
                    && !workspace.users(&self.folder).is_empty()
            })
        })
    }

    /// Whether the command turns an overlay off where it is a default feature and not in the mix.
    pub fn is_swappable(&self, config: &Config, overlay: EntryId) -> bool {
        config.entry(overlay).group.is_some() || self.is_cfg_only()
    }

    /// Whether a feature is that of a board, or of such an overlay.
    pub fn is_swappable_feature(&self, config: &Config, feature: &str) -> bool {
        config.characterization(feature).is_some()
            || config.overlay(feature).is_some_and(|overlay| self.is_swappable(config, overlay))
    }

    /// The features that `default` turns on, but none that only a swappable one brings.
    pub fn default_features<'m>(&self, config: &Config, member: &'m Member) -> Vec<&'m str> {
        member.turned_on_by("default", |feature| self.is_swappable_feature(config, feature))
    }

    /// The overlays among those.
    pub fn default_overlays(&self, config: &Config) -> Vec<EntryId> {
        let users = if config.overlays().next().is_some() { self.users() } else { Vec::new() };
        let features = users.into_iter().flat_map(|user| self.default_features(config, user));
        features.filter_map(|feature| config.overlay(feature)).collect()
    }

    /// Each board or overlay whose feature turns on that of a pick, with that pick.
    pub(super) fn implied_picks(&self, config: &Config) -> Vec<(EntryId, EntryId)> {
        let users = if config.groups.is_empty() { Vec::new() } else { self.users() };
        let mut implied = Vec::new();
        for (user, (id, entry)) in
            users.into_iter().flat_map(|user| config.entries().map(move |entry| (user, entry)))
        {
            let Some(feature) = user.synced().feature_of(&entry.name) else { continue };
            let overlays = user
                .turned_on_by(&feature, |_| false)
                .into_iter()
                .filter_map(|name| config.overlay(name));
            let picks = overlays.filter(|&pick| pick != id && config.entry(pick).group.is_some());
            implied.extend(picks.map(|pick| (id, pick)));
        }
        implied
    }
}
