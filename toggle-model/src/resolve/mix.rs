//! A board with overlays on top, and with the values of variables.

use std::collections::HashSet;
use std::sync::Arc;

use super::variables::Variable;

use crate::config::inherit::{Inherited, Step, in_force};

use crate::{Cause, CharId, Config, Diagnostic, EntryId, PointerWidth, Resolution, Resolved};

/// What a build adds to its board.
#[derive(Debug, Clone, Default)]
pub struct Mix {
    /// In any order.
    pub overlays: Vec<EntryId>,
    /// Each after those that it wins over.
    pub variables: Vec<Variable>,
}

/// Resolves many boards or mixes of one [`Config`], and follows each entry's bases only once.
pub struct Mixer {
    pub(super) config: Arc<Config>,
    pub(super) inherited: Vec<Inherited>,
}

impl Config {
    /// Evaluates one characterization with a mix, and checks its values.
    pub fn resolve_with(
        self: &Arc<Self>,
        id: CharId,
        width: PointerWidth,
        mix: &Mix,
    ) -> Resolution {
        let mut inherited = vec![Inherited::default(); self.entry_count()];
        for &entry in mix.overlays.iter().chain([&id]) {
            inherited[entry] = self.inherit(entry);
        }
        let mixer = Mixer { config: self.clone(), inherited };
        let plain = mixer.resolve(id, width);
        if mix.is_empty() && plain.0.groups().next().is_none() {
            plain
        } else {
            mixer.add(&plain.0, mix)
        }
    }
}

impl Mix {
    /// Whether it leaves a board as it is.
    pub fn is_empty(&self) -> bool {
        self.overlays.is_empty() && self.variables.is_empty()
    }
}

impl Mixer {
    /// For every entry of `config`.
    pub fn new(config: &Arc<Config>) -> Self {
        Self { config: config.clone(), inherited: config.inherit_all() }
    }

    /// A board by itself, though it may need picks.
    pub fn resolve(&self, id: CharId, width: PointerWidth) -> Resolution {
        let inherited = &self.inherited[id];
        Resolved::new(&self.config, id, width, &inherited.steps).finish(inherited.broken)
    }

    /// A board that [`Self::resolve`] gave, with a mix. If that is not valid, it has only mistakes
    /// with [`Cause::Misfit`], or one with [`Cause::Conflict`].
    pub fn add(&self, plain: &Resolved, mix: &Mix) -> Resolution {
        let (mut resolved, mut mistakes) = self.add_unasked(plain, mix);
        let misfits = plain.misfits(&resolved.overlays);
        if !misfits.is_empty() {
            (resolved.is_broken, mistakes) = (true, misfits);
        }
        (resolved, mistakes)
    }

    /// [`Self::add`], without asking whether the overlays fit and the groups have their picks.
    pub fn add_unasked(&self, plain: &Resolved, mix: &Mix) -> Resolution {
        let (mut resolved, mistakes) = self.mix(plain, mix);
        resolved.is_broken = mistakes.iter().any(Diagnostic::is_error);
        resolved.slots.share_with(&plain.slots);
        resolved.origins.share_with(&plain.origins);
        (resolved, mistakes)
    }

    fn mix(&self, plain: &Resolved, mix: &Mix) -> Resolution {
        let mut overlays = mix.overlays.clone();
        overlays.sort_unstable();
        overlays.dedup();
        let inherited = &self.inherited[plain.id];
        let evaluate = |steps: Vec<Step>| {
            let all = [&inherited.steps[..], &steps].concat();
            let mut start = Resolved::new(&self.config, plain.id, plain.width, &all);
            start.overlays.clone_from(&overlays);
            let mut in_variables = start.set_variables(&mix.variables);
            let (resolved, mut mistakes) = start.finish(inherited.broken);
            mistakes.append(&mut in_variables);
            mistakes.iter_mut().for_each(|mistake| resolved.mind_variables(mistake));
            (resolved, mistakes)
        };
        let layers: Vec<&Inherited> =
            overlays.iter().map(|&overlay| &self.inherited[overlay]).collect();
        let (replacing, adding) = split(inherited, &layers);
        let (resolved, mut mistakes) = evaluate(steps(&replacing).chain(steps(&adding)).collect());

        for (index, &(first, step)) in replacing.iter().enumerate() {
            let later =
                replacing[index + 1..].iter().rfind(|(_, other)| other.toggle == step.toggle);
            let Some(&(second, winner)) = later else { continue };
            // `16` and `0x10` agree, so the values are compared and not their text.
            let instead = steps(&replacing).chain([step]).chain(steps(&adding)).collect();
            if evaluate(instead).0.outcome(step.toggle) != resolved.outcome(step.toggle)
                || plain.differ_in_text(step, winner)
            {
                mistakes
                    .push(resolved.conflict([overlays[first], overlays[second]], [step, winner]));
            }
        }
        (resolved, mistakes)
    }
}

/// A step, and the index of the overlay that brings it.
type Brought = (usize, Step);

fn steps(brought: &[Brought]) -> impl Iterator<Item = Step> {
    brought.iter().map(|(_, step)| *step)
}

/// The steps that count in each overlay: those that replace a value, and those that add to a list.
/// The latter all apply last, so that no overlay silently takes away what another added.
fn split(board: &Inherited, overlays: &[&Inherited]) -> (Vec<Brought>, Vec<Brought>) {
    let mut counting: Vec<Brought> = Vec::new();
    for (index, overlay) in overlays.iter().enumerate() {
        let layer = board.new_steps_of(overlay);
        let counts = |step: &&Step| {
            in_force(&layer, step.toggle).iter().any(|kept| kept.origin == step.origin)
        };
        counting.extend(layer.iter().filter(counts).map(|step| (index, *step)));
    }
    // A part applies once, so its line yields to an overlay that is based on it and says otherwise.
    let yields = |step: &Step| {
        let having = overlays.iter().filter(|overlay| overlay.parts.contains(&step.origin.entry()));
        having.count() > steps(&counting).filter(|other| other.origin == step.origin).count()
    };
    let has_a_winner =
        |toggle| steps(&counting).any(|step| step.toggle == toggle && !step.adds && !yields(&step));
    let mut seen = HashSet::new();
    let kept = counting
        .iter()
        .filter(|(_, step)| step.adds || !yields(step) || !has_a_winner(step.toggle));
    kept.filter(|(_, step)| seen.insert(step.origin)).partition(|(_, step)| !step.adds)
}

impl Resolved {
    /// Whether two lines differ that have no value to compare: functions, and C-only text.
    fn differ_in_text(&self, a: Step, b: Step) -> bool {
        let [first, second] = [a, b].map(|step| step.origin.setting(&self.config).formula.as_ref());
        let has_no_value = self.config.toggles[a.toggle].parameters().is_some()
            || self.config.toggles[a.toggle].decl == crate::Decl::Custom
            || first.is_some_and(|formula| !formula.is_parsed());
        has_no_value && first.map(|formula| formula.text()) != second.map(|formula| formula.text())
    }

    fn conflict(&self, overlays: [EntryId; 2], steps: [Step; 2]) -> Diagnostic {
        let config = &self.config;
        let [first, second] = overlays.map(|overlay| &config.entry(overlay).name);
        let [other, at] = steps.map(|step| step.origin.setting(config).at);
        let name = &config.toggles[steps[0].toggle].name;
        let message =
            format!("the overlays `{first}` and `{second}` give `{name}` different values");
        let help = format!(
            "use only one of them; the other value is at {}",
            config.sources.file_and_line(other)
        );
        let error = Diagnostic::error(message).at(config.sources.place(at..at + name.len()));
        Diagnostic {
            cause: Cause::Conflict,
            characterization: Some(self.label()),
            ..error.toggle(name).help(help)
        }
    }
}
