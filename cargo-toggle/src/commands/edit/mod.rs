//! `edit`: boards and their options in a terminal.

mod state;
mod view;

use std::io::IsTerminal;

use ratatui::crossterm::event::{self, Event, KeyEventKind};

use crate::output::{Failure, Result};
use crate::project::{Location, Project, no_boards};
use crate::yaml::Draft;
use state::Editor;

pub fn run(location: &Location, board: Option<&str>) -> Result<()> {
    let (project, diagnostics) = Project::open_to_mend(location)?;
    if project.config.sources.is_library {
        return Err(no_boards());
    }
    let (project, anew) = project.offering(&[]);
    let diagnostics = anew.unwrap_or(diagnostics);
    let board = board.map(|name| project.characterization(name)).transpose()?;
    if !std::io::stdin().is_terminal() || !std::io::stdout().is_terminal() {
        return Err(Failure::wrong_use(
            "`edit` needs a terminal",
            "in a script, use `set` and `unset`",
        ));
    }
    let mut editor = Editor::new(Draft::new(&project, diagnostics)?, board);
    let mut terminal = ratatui::try_init()?;
    let mut interact = || {
        while !editor.is_done {
            terminal.draw(|frame| view::draw(&editor, frame))?;
            if let Event::Key(key) = event::read()?
                && key.kind != KeyEventKind::Release
            {
                editor.press(key);
            }
        }
        Ok(())
    };
    let result = interact();
    ratatui::restore();
    result
}
