//! Which overlays a board may have together. Each method is for a board without overlays.

use crate::config::formula::Body;
use crate::diagnostic::clip;
use crate::eval::{Lowering, Reads};
use crate::{Cause, CharId, Config, Diagnostic, EntryId, Resolved, Term, Type, Value};

impl Config {
    /// The `PICKS` of a board and of its bases, the one that wins first.
    pub fn picks_of(&self, board: CharId) -> Vec<EntryId> {
        if self.groups.is_empty() {
            return Vec::new();
        }
        let lineage = self.lineage(board..board + 1).order.into_iter().rev();
        lineage.flat_map(|entry| self.entry(entry).picks.iter().copied()).collect()
    }

    /// Each way in which the overlays that an overlay's `FITS` names can be in a mix.
    pub fn companies_of(&self, overlay: EntryId) -> impl Iterator<Item = Vec<EntryId>> {
        let named = &self.entry(overlay).named;
        (0..1usize << named.len()).map(move |bits| {
            named
                .iter()
                .zip(0..)
                .filter(|(_, bit)| bits >> bit & 1 == 1)
                .map(|(&id, _)| id)
                .collect()
        })
    }
}

impl Resolved {
    /// Whether an overlay may go on top of this board, with some others or with none.
    pub fn fits(&self, overlay: EntryId) -> bool {
        self.config.companies_of(overlay).any(|others| self.fits_with(overlay, &others))
    }

    /// Whether it may in a mix of these overlays.
    pub fn fits_with(&self, overlay: EntryId, mix: &[EntryId]) -> bool {
        self.misfit(overlay, mix).is_none_or(|mistake| mistake.cause != Cause::Misfit)
    }

    /// The groups of which a mix must have one overlay, each with those that fit this board.
    pub fn groups(&self) -> impl Iterator<Item = (&str, Vec<EntryId>)> {
        self.config.groups.iter().filter_map(|(name, members)| {
            let fitting: Vec<EntryId> =
                members.iter().copied().filter(|&id| self.fits(id)).collect();
            (!fitting.is_empty()).then_some((name.as_str(), fitting))
        })
    }

    /// Why these overlays cannot be all that the board has.
    pub(super) fn misfits(&self, mix: &[EntryId]) -> Vec<Diagnostic> {
        let misfits: Vec<Diagnostic> =
            mix.iter().filter_map(|&overlay| self.misfit(overlay, mix)).collect();
        if !misfits.is_empty() {
            return misfits;
        }
        self.groups()
            .filter_map(|(group, members)| self.wrong_count(group, &members, mix))
            .collect()
    }

    fn wrong_count(&self, group: &str, members: &[EntryId], mix: &[EntryId]) -> Option<Diagnostic> {
        let config = &self.config;
        let list = |overlays: &[EntryId]| {
            let features = overlays.iter().map(|&id| config.entry(id).name.to_ascii_lowercase());
            features.map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
        };
        let chosen: Vec<EntryId> = members.iter().copied().filter(|id| mix.contains(id)).collect();
        let (board, with) = (self.name(), format!("`cargo toggle with {} -- ..`", self.name()));
        let (message, help) = match chosen.len() {
            1 => return None,
            0 => (
                format!("`{board}` needs one overlay of the group `{group}`"),
                format!(
                    "turn on one of the features {}, or let {with} add the usual one",
                    list(members)
                ),
            ),
            _ => (
                format!(
                    "{} are all of the group `{group}`, and a build has only one",
                    list(&chosen)
                ),
                format!(
                    "turn on only one; if another is a default feature, use `--overlay` with {with}"
                ),
            ),
        };
        let first = config.entry(members[0]);
        let error = Diagnostic::error(message)
            .at(config.sources.place(first.at..first.at + first.name.len()));
        Some(Diagnostic {
            cause: Cause::Misfit,
            characterization: Some(self.label()),
            ..error.help(help)
        })
    }

    fn misfit(&self, overlay: EntryId, mix: &[EntryId]) -> Option<Diagnostic> {
        let entry = self.config.entry(overlay);
        let fits = entry.fits.as_ref()?;
        let Body::Expr(expr) = &fits.body else { return None };
        let is_in_mix = |other: &EntryId| Value::Int(mix.contains(other).into(), Type::Int32);
        let arguments: Vec<Term> = entry.named.iter().map(is_in_mix).map(Term::constant).collect();
        let decided = self.require_values(&fits.scalar.text, &fits.reads);
        let decided = decided.and_then(|()| {
            Lowering::new(self, &[], Reads::Initial).condition_with(expr, &arguments)
        });
        let error = match decided {
            Ok(term) if term.value().is_some_and(Value::is_on) => return None,
            Ok(_) => {
                let (name, board, condition) = (&entry.name, self.name(), clip(fits.text()));
                let (company, choose) = if entry.named.is_empty() {
                    ("", "a board")
                } else {
                    (" with these overlays", "a mix")
                };
                let error = Diagnostic::error(format!(
                    "the overlay `{name}` does not fit `{board}`{company}"
                ))
                .at(self.config.sources.place(fits.span()))
                .help(format!("leave it out, or choose {choose} where `{condition}` holds"));
                Diagnostic { cause: Cause::Misfit, ..error }
            }
            Err(mistake) => fits.scalar.locate(&self.config.sources, *mistake),
        };
        Some(Diagnostic { characterization: Some(self.label()), ..error })
    }
}
