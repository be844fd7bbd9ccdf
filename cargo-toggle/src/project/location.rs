//! The options that say which toggles a command works on.

use std::path::PathBuf;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use toggle_model::{PointerWidth, RequestedOverlays, is_identifier};

#[derive(Args, Clone, Default)]
#[command(next_help_heading = "Common options")]
pub struct Location {
    /// The folder with defaults.yaml and char_ids.yaml [default: the one `toggles!` names]
    #[arg(long, global = true)]
    pub dir: Option<PathBuf>,
    /// The package of the workspace to work on
    #[arg(short, long, global = true, value_name = "NAME")]
    pub package: Option<String>,
    /// Path to Cargo.toml
    #[arg(long, global = true, value_name = "PATH")]
    pub manifest_path: Option<PathBuf>,
    /// Bits in INTPTR and UINTPTR [default: those of the board's target, or else 32]
    #[arg(long, global = true, value_name = "BITS")]
    #[arg(value_parser = PossibleValuesParser::new(["16", "32", "64"])
        .map(|bits| PointerWidth::parse(&bits).unwrap_or_default()))]
    pub pointer_width: Option<PointerWidth>,
    /// Put this overlay, or the one in this file, on the board; may be repeated
    #[arg(long = "overlay", global = true, value_name = "OVERLAY")]
    pub overlays: Vec<PathBuf>,
    /// Those that cargo is asked for. A pick among them takes the place of the usual one.
    #[arg(skip)]
    pub features: Vec<String>,
    #[arg(skip)]
    pub from_environment: FromEnvironment,
}

impl Location {
    /// By `--overlay`, and by the variable. A path may be relative.
    pub(super) fn requested_overlays(&self) -> RequestedOverlays {
        let mut items = RequestedOverlays::in_environment();
        items.retain(|_| self.from_environment != FromEnvironment::Nothing);
        RequestedOverlays::new(items.into_iter().chain(self.overlays.clone()).map(|item| {
            let name = item.to_string_lossy().trim().replace('-', "_");
            if name.is_empty() || is_identifier(&name) {
                item
            } else {
                std::path::absolute(item).unwrap_or_default()
            }
        }))
    }
}

/// What a command takes from the environment, as a build would.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum FromEnvironment {
    #[default]
    Nothing,
    Overlays,
    OverlaysAndValues,
}
