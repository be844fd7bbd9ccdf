//! The kinds of finding, as `--allow` and the JSON name them.

use clap::ValueEnum;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Kind {
    /// A mistake in the YAML; only its warnings can be allowed
    Yaml,
    /// A gate that does not compile; cannot be allowed
    #[value(hide = true)]
    InvalidGate,
    /// A gate that another macro acts before, such as `#[derive]` above it
    MisplacedGate,
    /// A gate that is on in no characterization
    NeverOn,
    /// A toggle past its EXPIRES
    Expired,
    /// A toggle that nothing reads
    Unused,
    /// A value that C's textual substitution would compute differently
    Substitution,
    /// A symbol in code that carries no `#[toggle]`
    UncoveredSymbol,
    /// A word in a C-only value that nearly spells a toggle's name
    NearMiss,
    /// A value `null`, which is that word and not an empty value
    Null,
    /// A use of a deprecated toggle in a gate
    Deprecated,
    /// An entry of a board's feature whose option is off
    UnwantedFeature,
    /// A second base that undoes what the first set
    Undone,
    /// Options of dependencies that cargo could not be asked about
    Unchecked,
    /// A gate that C's `#if` decides otherwise, because of `UNDEFINED` or `{C: ..}`
    Undefined,
    /// A value in `SHARED` that nothing shares
    Unshared,
    /// A `mod file;` in `toggle_if!`, which rustfmt does not see
    HiddenModule,
    /// An overlay among the default features that does not fit a board
    DefaultMisfit,
    /// A name that some mix uses and does not define
    MissingName,
    /// A mistake that needs two overlays outside groups
    Combination,
    /// A board whose every mix reaches a `compile_error!`; cannot be allowed
    #[value(hide = true)]
    NoValidMix,
    /// A manifest that does not follow the YAML; cannot be allowed
    #[value(hide = true)]
    Manifest,
}

impl Kind {
    /// Whether a warning of this kind is only advice, which leaves the exit status alone.
    pub(super) fn is_advice(self, has_c: bool) -> bool {
        match self {
            Self::Substitution => !has_c,
            Self::Deprecated
            | Self::Null
            | Self::UnwantedFeature
            | Self::Undone
            | Self::Unchecked
            | Self::Undefined
            | Self::HiddenModule
            | Self::MissingName
            | Self::Combination
            | Self::DefaultMisfit => true,
            _ => false,
        }
    }

    pub(super) fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
    }
}
