//! One run of cargo.

use toggle_model::{CargoBuild, CharId, Diagnostic, Resolution};

use crate::project::Project;
use crate::project::builds::board_of;

#[derive(Clone)]
pub struct Job {
    pub id: CharId,
    /// The board's name, with those of its overlays.
    pub label: String,
    /// How it is built, or why that is not known.
    pub board: Result<CargoBuild, Vec<Diagnostic>>,
}

impl Job {
    /// A board with the overlays that the command was given.
    pub fn new(project: &Project, id: CharId) -> Self {
        let board = project.board(id);
        let label = board
            .as_ref()
            .map_or_else(|_| project.config.characterizations[id].name.clone(), CargoBuild::label);
        Self { id, label, board }
    }

    pub fn of(build: &Resolution) -> Self {
        Self { id: build.0.id, label: build.0.label(), board: board_of(build) }
    }
}
