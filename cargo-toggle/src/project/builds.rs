//! The boards of a project, alone and with overlays, each for its own target.

use std::collections::HashSet;
use std::rc::Rc;
use std::sync::Arc;

use toggle_model::{
    CargoBuild, CargoKey, Cause, CharId, Config, Diagnostic, Mixer, Resolution, Resolved,
};

use super::{Project, stop_at_errors};
use crate::mixes::{Choice, Habits, Space, left_open};
use crate::output::Result;
use crate::toolchain::{Rustc, Settings};

pub fn is_misfit((_, mistakes): &Resolution) -> bool {
    mistakes.iter().any(|mistake| mistake.cause == Cause::Misfit)
}

/// How cargo is to build it, or why that is not known.
pub fn board_of(build: &Resolution) -> std::result::Result<CargoBuild, Vec<Diagnostic>> {
    if build.0.is_broken {
        return Err(build.1.clone());
    }
    CargoBuild::of(&build.0).map_err(|mistake| vec![*mistake])
}

impl Project<'_> {
    /// All valid mixes.
    pub fn space(&self) -> &Rc<Space> {
        self.space.get_or_init(|| Rc::new(self.space_of(&self.config)))
    }

    /// Those of these files, or of a version of them.
    fn space_of(&self, config: &Arc<Config>) -> Space {
        // Another version of the files has other numbers for its toggles.
        let is_own = Arc::ptr_eq(config, &self.config);
        let variables = if is_own { self.mix.variables.clone() } else { Vec::new() };
        let mut defaults = self.default_overlays(config);
        defaults.retain(|&id| self.is_swappable(config, id));
        let habits = Habits { defaults, implied: self.implied_picks(config), variables };
        Space::new(self.plain_boards(config), habits)
    }

    /// What there is to check: the mix that the command was given on each board, or else all.
    pub fn space_to_check(&self) -> Rc<Space> {
        if self.mix.overlays.is_empty() {
            self.space().clone()
        } else {
            Rc::new(Space::of_builds(self.fitting()))
        }
    }

    /// Whether a board may get overlays that nobody asked for.
    pub fn has_usual_overlays(&self) -> bool {
        !self.config.groups.is_empty()
            || (self.config.overlays().next().is_some() && self.is_cfg_only())
    }

    /// One board, with the overlays and variables that the command was given, and its usual picks.
    pub fn build(&self, id: CharId) -> Resolution {
        if self.has_usual_overlays() {
            let usual = self.usual.get_or_init(|| self.space().usual(&self.mix.overlays));
            return self.space().build(&usual[id]);
        }
        let mixer = self.mixer.get_or_init(|| Mixer::new(&self.config));
        let plain = self.plain(mixer, id);
        if self.mix.is_empty() { plain } else { left_open(mixer.add(&plain.0, &self.mix)) }
    }

    /// The values of the characterization of this name.
    pub fn resolve(&self, name: &str) -> Result<Resolved> {
        let (resolved, diagnostics) = self.build(self.characterization(name)?);
        stop_at_errors(&diagnostics)?;
        Ok(resolved)
    }

    /// [`Self::build`] for every board that the overlays fit, or for all if they fit none.
    pub fn fitting(&self) -> Vec<Resolution> {
        let builds = (0..self.config.characterizations.len()).map(|id| self.build(id));
        let (misfits, fitting): (Vec<_>, Vec<_>) =
            builds.partition(|build| is_misfit(build) && !self.mix.overlays.is_empty());
        if fitting.is_empty() { misfits } else { fitting }
    }

    /// The values of [`Self::fitting`], which must all be right.
    pub fn resolve_all(&self) -> Result<Vec<Resolved>> {
        values_of(self.fitting())
    }

    /// Every board with no overlay, even if it needs picks.
    pub fn plain_boards(&self, config: &Arc<Config>) -> Vec<Resolution> {
        let mixer = Mixer::new(config);
        (0..config.characterizations.len()).map(|id| self.plain(&mixer, id)).collect()
    }

    /// Each board's usual mix. Then mixes with each overlay, and with the picks that a rule reads
    /// together. `config` may be a version of these files.
    pub fn with_each_overlay(&self, config: &Arc<Config>) -> Vec<Resolution> {
        let is_own = Arc::ptr_eq(config, &self.config);
        let space = if is_own { self.space().clone() } else { Rc::new(self.space_of(config)) };
        let mut choices = space.samples();
        let is_sound: Vec<bool> = (0..space.boards().len())
            .map(|board| !space.values(&choices[board]).0.is_broken)
            .collect();
        let mut with_picks = space.combinations(|free| free < 2 && !config.groups.is_empty());
        let known: HashSet<&Choice> = choices.iter().filter(|_| !with_picks.is_empty()).collect();
        with_picks.retain(|choice| is_sound[choice.board] && !known.contains(choice));
        choices.extend(with_picks);
        choices.iter().map(|choice| space.build(choice)).collect()
    }

    /// The mix that the command was given, or else [`Self::with_each_overlay`].
    pub fn all_builds(&self) -> Vec<Resolution> {
        if self.mix.overlays.is_empty() {
            self.with_each_overlay(&self.config)
        } else {
            self.fitting()
        }
    }

    /// The values of [`Self::all_builds`], and the mistakes in them.
    pub fn all_values(&self) -> (Vec<Resolved>, Vec<Diagnostic>) {
        let (values, mistakes): (_, Vec<_>) = self.all_builds().into_iter().unzip();
        (values, mistakes.concat())
    }

    /// How each board is built before any overlay. A board's mistakes are those of its usual mix.
    pub fn boards(&self) -> Vec<std::result::Result<CargoBuild, Vec<Diagnostic>>> {
        if !self.describes_builds() {
            let plain =
                |name: &str| Ok(CargoBuild { name: name.to_owned(), ..CargoBuild::default() });
            return self.config.characterization_names().map(plain).collect();
        } else if self.config.groups.is_empty() {
            return self.plain_boards(&self.config).iter().map(board_of).collect();
        }
        let usual = self.space().usual(&[]).into_iter().map(|choice| self.space().build(&choice));
        usual.map(|build| Ok(board_of(&build)?.plain().clone())).collect()
    }

    /// How one board is built with the overlays that the command was given, and its usual picks.
    pub fn board(&self, id: CharId) -> std::result::Result<CargoBuild, Vec<Diagnostic>> {
        if self.mix.overlays.is_empty() && !self.describes_builds() && !self.has_usual_overlays() {
            return Ok(CargoBuild {
                name: self.config.characterizations[id].name.clone(),
                ..CargoBuild::default()
            });
        }
        board_of(&self.build(id))
    }

    /// Each overlay's name, and the entries that its feature must hold: those that it adds on some
    /// board, and that every board then has. A pair that is broken does not count, unless a pick
    /// may mend it.
    pub fn overlay_features(&self) -> Vec<CargoBuild> {
        let config = &self.config;
        let has_features = config.feature_templates().next().is_some();
        let of_overlay = |(id, entry): (_, &toggle_model::Characterization)| {
            let space = has_features.then(|| self.space());
            let pairs = space.into_iter().flat_map(|space| {
                let fitting =
                    (0..space.boards().len()).filter(|&board| space.board(board).fits(id));
                fitting.map(|board| space.values(&Choice { board, overlays: vec![id] }))
            });
            let sound = pairs.filter(|pair| !pair.0.is_broken || !config.groups.is_empty());
            let boards: Vec<CargoBuild> =
                sound.filter_map(|pair| CargoBuild::of(&pair.0).ok()).collect();
            let mut overlay = CargoBuild { name: entry.name.clone(), ..CargoBuild::default() };
            for feature in boards.iter().flat_map(CargoBuild::added_features) {
                if !overlay.wants(&feature.entry)
                    && boards.iter().all(|board| board.wants(&feature.entry))
                {
                    overlay.features.push(feature.clone());
                }
            }
            overlay
        };
        config.overlays().map(of_overlay).collect()
    }

    /// Resolves again if the board's target has pointers of another size.
    fn plain(&self, mixer: &Mixer, id: CharId) -> Resolution {
        let first = left_open(mixer.resolve(id, self.location.pointer_width.unwrap_or_default()));
        let resolved = &first.0;
        let has_targets = resolved
            .config
            .declarations
            .iter()
            .any(|declaration| declaration.cargo_key() == Some(&CargoKey::Target));
        if self.location.pointer_width.is_some() || !has_targets {
            return first;
        }
        let own = CargoBuild::of(resolved).ok().and_then(|board| board.target);
        let target =
            own.or_else(|| self.usual_target.get_or_init(|| Settings::here(&[]).target()).clone());
        let width = match target.as_deref() {
            Some(file) if file.ends_with(".json") => Rustc::pointer_width_in(&self.locate(file)),
            target => self.rustc.pointer_width(target),
        };
        match width {
            Some(width) if width != resolved.width => left_open(mixer.resolve(id, width)),
            _ => first,
        }
    }
}

/// The values of builds that must all be right.
pub fn values_of(builds: Vec<Resolution>) -> Result<Vec<Resolved>> {
    let (all, diagnostics): (_, Vec<_>) = builds.into_iter().unzip();
    stop_at_errors(&diagnostics.concat())?;
    Ok(all)
}
