//! Synthetic toggles, the same on every run.

use crate::Project;

/// Option `i` is `OPT_i`, a `UINT16` with default `i`: eight in ten `MACRO_`, one `CONST_` and one
/// `VAR_`. Board `j` is `HW_j`, and sets `overrides` options to `i + j + 1`.
#[derive(Clone, Copy)]
pub struct Workload {
    pub options: usize,
    pub boards: usize,
    pub overrides: usize,
}

impl Workload {
    /// The size of a large real firmware.
    pub const LARGE: Self = Self { options: 600, boards: 600, overrides: 70 };

    /// The options that a board sets, and their values.
    pub fn settings(self, board: usize) -> impl Iterator<Item = (usize, usize)> {
        let mut chosen =
            fastrand::Rng::with_seed(board as u64).choose_multiple(0..self.options, self.overrides);
        chosen.sort_unstable();
        chosen.into_iter().map(move |option| (option, option + board + 1))
    }

    pub fn write(self, project: &Project) {
        let mut defaults = "- NAME: TESTING\n  DEFAULT: 0\n  TYPE: OPTION\n  DECL: MACRO\n  BRIEF: Test support.\n".to_owned();
        for i in 0..self.options {
            let storage = match i % 10 {
                8 => "CONST",
                9 => "VAR",
                _ => "MACRO",
            };
            defaults += &format!(
                "\n- NAME: OPT_{i}\n  DEFAULT: {i}\n  TYPE: OPTION\n  DECL: {storage}_UINT16\n  BRIEF: Option {i}.\n"
            );
        }
        let mut char_ids =
            "- CHAR_ID: CHAR_ID_TEST\n  BRIEF: Host tests.\n  TESTING: 1\n".to_owned();
        for board in 0..self.boards {
            char_ids += &format!("\n- CHAR_ID: HW_{board}\n  BRIEF: Board {board}.\n");
            char_ids.extend(
                self.settings(board).map(|(option, value)| format!("  OPT_{option}: {value}\n")),
            );
        }
        project.yaml(&defaults, &char_ids);
    }
}
