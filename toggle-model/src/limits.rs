//! Bounds that keep bad input from exhausting the compiler's time, memory or stack.

/// Bytes in `defaults.yaml` or in `char_ids.yaml`, with all that it includes.
pub const FILE_BYTES: usize = 32 << 20;
/// Levels of `INCLUDE`s and folders.
pub const INCLUDE_DEPTH: usize = 64;
/// Files and folders that are included.
pub const INCLUDED_PATHS: usize = 20_000;
/// Parts and overlays.
pub const PIECES: usize = 2_000;
/// Levels of lists and maps in a YAML file.
pub const YAML_DEPTH: usize = 32;
/// Nodes that aliases may add to a file and what it includes.
pub const ALIAS_NODES: usize = 500_000;
/// Bytes of text that they may add.
pub const ALIAS_BYTES: usize = 16 << 20;
/// Entries in a list.
pub const LIST_ENTRIES: usize = 16_384;
/// Bytes in a name or a symbol.
pub const NAME_BYTES: usize = 255;
/// Bytes in one value, before and after evaluation.
pub const VALUE_BYTES: usize = 65_535;
/// Levels of parentheses and operators in one expression.
pub const EXPRESSION_DEPTH: usize = 128;
/// Levels in an expression once its calls are expanded.
pub const EXPANDED_DEPTH: usize = 256;
/// Operations in one expression once its calls are expanded.
pub const EXPANDED_NODES: usize = 20_000;
/// Operations that calls may expand to in one characterization.
pub const EXPANDED_TOTAL: usize = 1_000_000;
/// Mistakes reported for one step of reading; the rest are counted.
pub const DIAGNOSTICS: usize = 100;
/// Copies that the `#[toggle_each]`s of one item make.
pub const COPIES: usize = 65_536;
/// The other overlays that one `FITS` names.
pub const NAMED_IN_FITS: usize = 12;
