//! Names that neither an option nor a board can keep.

/// Names that the exported C has for itself.
pub const BUILT_IN: [&str; 7] =
    ["CHAR_ID", "CHAR_NAME", "NUM_CHAR_IDS", "true", "false", "bool", "testing_reset_toggles"];
/// Names that mean something else in the YAML or in Rust.
pub const TAKEN: [&str; 9] = [
    "TESTING",
    "PRODUCTION",
    "BRIEF",
    "DESCRIPTION",
    "BASED_ON",
    "TOGGLES",
    "isolate_toggles",
    "NONE",
    "DEFINED",
];
