//! Reads what `cargo toggle sync` writes, for the macros and for the command itself.

mod aliases;
mod manifest;
mod toml;

pub use aliases::{ALIASES_BANNER, Aliases, aliases_file};
pub use manifest::{BOARD_MARK, Manifest, OPTION_MARK, OVERLAY_MARK, RECORD};
