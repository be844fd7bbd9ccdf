//! The boards of a project, alone and with overlays, each for its own target.

use std::cell::OnceCell;
use std::sync::Arc;

use toggle_model::{
    CargoBuild, CargoKey, Cause, CharId, Config, Diagnostic, Mix, Mixer, Resolution, Resolved,
};

use super::{Project, stop_at_errors};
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
    /// One board, with the overlays and variables that the command was given.
    pub fn build(&self, id: CharId) -> Resolution {
        let mixer = self.mixer.get_or_init(|| Mixer::new(&self.config));
        self.mixed(mixer, self.plain(mixer, id, &OnceCell::new()))
    }

    /// The values of the characterization of this name.
    pub fn resolve(&self, name: &str) -> Result<Resolved> {
        let (resolved, diagnostics) = self.build(self.characterization(name)?);
        stop_at_errors(&diagnostics)?;
        Ok(resolved)
    }

    /// [`Self::build`] for every board that the overlays fit, or for all if they fit none.
    pub fn fitting(&self) -> Vec<Resolution> {
        let mixer = Mixer::new(&self.config);
        let plain = self.resolve_each(&self.config).into_iter();
        let (misfits, fitting): (Vec<_>, Vec<_>) =
            plain.map(|plain| self.mixed(&mixer, plain)).partition(is_misfit);
        if fitting.is_empty() { misfits } else { fitting }
    }

    /// The values of [`Self::fitting`], which must all be right.
    pub fn resolve_all(&self) -> Result<Vec<Resolved>> {
        values_of(self.fitting())
    }

    /// Every board by itself, in these files or in a version of them.
    pub fn resolve_each(&self, config: &Arc<Config>) -> Vec<Resolution> {
        let mixer = Mixer::new(config);
        let usual = OnceCell::new();
        (0..config.characterizations.len()).map(|id| self.plain(&mixer, id, &usual)).collect()
    }

    /// [`Self::resolve_each`], and then each overlay on each sound board that it fits.
    pub fn with_each_overlay(&self, config: &Arc<Config>) -> Vec<Resolution> {
        let mixer = Mixer::new(config);
        let plain = self.resolve_each(config);
        let mut pairs = Vec::new();
        // Another version of the files has other numbers for its toggles.
        let variables =
            if Arc::ptr_eq(config, &self.config) { &self.mix.variables[..] } else { &[] };
        for (overlay, _) in config.overlays() {
            let mix = Mix { overlays: vec![overlay], variables: variables.to_vec() };
            let boards = plain.iter().filter(|board| !board.0.is_broken && board.0.fits(overlay));
            pairs.extend(boards.map(|(board, _)| left_open(mixer.add(board, &mix))));
        }
        let mix = Mix { overlays: Vec::new(), variables: variables.to_vec() };
        let alone = plain
            .into_iter()
            .map(|plain| if mix.is_empty() { plain } else { left_open(mixer.add(&plain.0, &mix)) });
        alone.chain(pairs).collect()
    }

    /// What there is to check: the mix that the command was given, or else all boards and pairs.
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

    /// How each board is built by itself.
    pub fn boards(&self) -> Vec<std::result::Result<CargoBuild, Vec<Diagnostic>>> {
        if !self.describes_builds() {
            let plain =
                |name: &str| Ok(CargoBuild { name: name.to_owned(), ..CargoBuild::default() });
            return self.config.characterization_names().map(plain).collect();
        }
        self.resolve_each(&self.config).iter().map(board_of).collect()
    }

    /// How one board is built with the overlays that the command was given.
    pub fn board(&self, id: CharId) -> std::result::Result<CargoBuild, Vec<Diagnostic>> {
        if self.mix.overlays.is_empty() && !self.describes_builds() {
            return Ok(CargoBuild {
                name: self.config.characterizations[id].name.clone(),
                ..CargoBuild::default()
            });
        }
        board_of(&self.build(id))
    }

    /// Each overlay's name, and the entries that its feature must hold: those that it adds on some
    /// board, and that every board then has. A pair that is broken does not count.
    pub fn overlay_features(&self) -> Vec<CargoBuild> {
        let config = &self.config;
        let mut builds =
            config.declarations.iter().filter_map(|declaration| declaration.build.as_ref());
        let has_features =
            builds.any(|build| !build.features.is_empty()) && config.overlays().next().is_some();
        let pairs = if has_features { self.with_each_overlay(config) } else { Vec::new() };
        let of_overlay = |(id, entry): (_, &toggle_model::Characterization)| {
            let own = pairs.iter().filter(|(resolved, _)| resolved.overlays == [id]);
            let boards = own.filter_map(|pair| board_of(pair).ok()).collect::<Vec<_>>();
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

    fn mixed(&self, mixer: &Mixer, plain: Resolution) -> Resolution {
        if self.mix.is_empty() { plain } else { left_open(mixer.add(&plain.0, &self.mix)) }
    }

    /// Resolves again if the board's target has pointers of another size. `usual` keeps the target
    /// of a board that names none.
    fn plain(&self, mixer: &Mixer, id: CharId, usual: &OnceCell<Option<String>>) -> Resolution {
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
        let target = own.or_else(|| usual.get_or_init(|| Settings::here(&[]).target()).clone());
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

/// A required option that a variable may set is no mistake until the build.
fn left_open((mut values, mut mistakes): Resolution) -> Resolution {
    let config = values.config.clone();
    values.leave_open(&mut mistakes, |id| config.may_come_from_variable(id));
    (values, mistakes)
}

/// The values of builds that must all be right.
pub fn values_of(builds: Vec<Resolution>) -> Result<Vec<Resolved>> {
    let (all, diagnostics): (_, Vec<_>) = builds.into_iter().unzip();
    stop_at_errors(&diagnostics.concat())?;
    Ok(all)
}
