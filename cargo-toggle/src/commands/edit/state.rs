//! What the editor shows, and what each key does.

use ratatui::crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use toggle_model::{CharId, Diagnostic, Kind, Resolved, ToggleId, Type};
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use crate::output::Failure;
use crate::project::changes::{Changes, SYNC_IS_DUE};
use crate::project::describe;
use crate::yaml::Draft;

pub struct Editor<'a> {
    pub draft: Draft<'a>,
    pub boards: Pane,
    pub toggles: Pane,
    pub is_on_boards: bool,
    pub mode: Mode,
    /// What the last action did, or why it was refused.
    pub outcome: Result<Vec<String>, Vec<String>>,
    pub is_done: bool,
}

/// A list that can be searched.
#[derive(Default)]
pub struct Pane {
    /// The ids that match the search.
    pub shown: Vec<usize>,
    pub cursor: usize,
    pub search: Input,
}

pub enum Mode {
    Browse,
    Search,
    Type(Input),
    Pick(Vec<String>, usize),
    /// The diff, and the first line that is shown.
    Review(String, usize),
    Quit,
}

impl Pane {
    pub fn selected(&self) -> Option<usize> {
        self.shown.get(self.cursor).copied()
    }

    /// Keeps the candidates that have every word of the search, and the cursor where it can.
    fn filter(&mut self, candidates: impl Iterator<Item = (usize, String)>) {
        let (search, selected) = (self.search.value().to_lowercase(), self.selected());
        let matches = |text: String| search.split_whitespace().all(|word| text.contains(word));
        self.shown = candidates
            .filter(|candidate| matches(candidate.1.to_lowercase()))
            .map(|candidate| candidate.0)
            .collect();
        self.cursor = self.shown.iter().position(|&id| Some(id) == selected).unwrap_or(0);
    }
}

/// Where a key takes a cursor in so many lines.
fn moved(cursor: usize, len: usize, key: KeyCode) -> usize {
    let step = match key {
        KeyCode::Up | KeyCode::Char('k') => -1,
        KeyCode::Down | KeyCode::Char('j') => 1,
        KeyCode::PageUp => -15,
        KeyCode::PageDown => 15,
        KeyCode::Home => isize::MIN,
        KeyCode::End => isize::MAX,
        _ => 0,
    };
    cursor.saturating_add_signed(step).min(len.saturating_sub(1))
}

fn explain(error: &Diagnostic) -> String {
    let board = error
        .characterization
        .as_ref()
        .map(|characterization| format!("on {characterization}: "))
        .unwrap_or_default();
    let help = error.help.as_ref().map(|help| format!("; {help}")).unwrap_or_default();
    format!("{board}{}{help}", error.message)
}

impl<'a> Editor<'a> {
    pub fn new(draft: Draft<'a>, board: Option<CharId>) -> Self {
        let (boards, toggles) = Default::default();
        let (mode, outcome) = (Mode::Browse, Ok(Vec::new()));
        let mut editor = Self {
            draft,
            boards,
            toggles,
            is_on_boards: board.is_none(),
            mode,
            outcome,
            is_done: false,
        };
        editor.filter();
        editor.boards.cursor = board.unwrap_or(0);
        editor
    }

    pub fn board(&self) -> Option<&Resolved> {
        self.boards.selected().map(|id| &self.draft.all[id])
    }

    pub fn selection(&self) -> Option<(&Resolved, ToggleId)> {
        self.board().zip(self.toggles.selected())
    }

    pub fn pane(&self) -> &Pane {
        if self.is_on_boards { &self.boards } else { &self.toggles }
    }

    fn pane_mut(&mut self) -> &mut Pane {
        if self.is_on_boards { &mut self.boards } else { &mut self.toggles }
    }

    fn filter(&mut self) {
        let config = self.draft.config();
        self.boards.filter(
            config
                .characterizations
                .iter()
                .map(|characterization| {
                    format!("{} {}", characterization.name, characterization.brief)
                })
                .enumerate(),
        );
        self.toggles.filter(
            config
                .toggles
                .iter()
                .zip(&config.declarations)
                .map(|(toggle, declaration)| format!("{} {}", toggle.name, declaration.brief))
                .enumerate(),
        );
    }

    pub fn press(&mut self, key: KeyEvent) {
        let is_interrupt = key.code == KeyCode::Char('c') && key.modifiers == KeyModifiers::CONTROL;
        let mode = std::mem::replace(&mut self.mode, Mode::Browse);
        match (mode, key.code) {
            (Mode::Quit, code) => self.is_done = is_interrupt || code == KeyCode::Char('y'),
            _ if is_interrupt => self.quit(),
            (Mode::Browse | Mode::Search, KeyCode::Esc) => {
                self.pane_mut().search.reset();
                self.filter();
            }
            (Mode::Browse, code) => self.browse(code),
            (Mode::Search, KeyCode::Enter) | (_, KeyCode::Esc) => {}
            (Mode::Search, code @ (KeyCode::Up | KeyCode::Down | KeyCode::Tab)) => {
                self.browse(code)
            }
            (Mode::Search, _) => {
                self.pane_mut().search.handle_event(&Event::Key(key));
                self.filter();
                self.mode = Mode::Search;
            }
            (Mode::Type(input), KeyCode::Enter) => {
                self.change(Some(input.value()));
                if self.outcome.is_err() {
                    self.mode = Mode::Type(input);
                }
            }
            (Mode::Type(mut input), _) => {
                input.handle_event(&Event::Key(key));
                self.mode = Mode::Type(input);
            }
            (Mode::Pick(choices, cursor), KeyCode::Enter) => self.change(Some(&choices[cursor])),
            (Mode::Pick(..), KeyCode::Char('e')) => self.browse(key.code),
            (Mode::Pick(choices, cursor), code) => {
                let cursor = moved(cursor, choices.len(), code);
                self.mode = Mode::Pick(choices, cursor);
            }
            (Mode::Review(..), KeyCode::Enter | KeyCode::Char('y')) => self.save(),
            (Mode::Review(..), KeyCode::Char('n' | 'q')) => {}
            (Mode::Review(diff, top), code) => {
                let top = moved(top, diff.lines().count(), code);
                self.mode = Mode::Review(diff, top);
            }
        }
    }

    fn browse(&mut self, key: KeyCode) {
        match key {
            KeyCode::Tab | KeyCode::BackTab => self.is_on_boards ^= true,
            KeyCode::Left => self.is_on_boards = true,
            KeyCode::Right => self.is_on_boards = false,
            KeyCode::Enter if self.is_on_boards => self.is_on_boards = false,
            KeyCode::Enter | KeyCode::Char('e') => self.begin_change(key == KeyCode::Enter),
            KeyCode::Char('/') => self.mode = Mode::Search,
            KeyCode::Char('d') | KeyCode::Delete if !self.is_on_boards => self.change(None),
            KeyCode::Char('u') => {
                let undone = self.draft.undo().map(|it| summary("Undone.", &it));
                self.outcome = undone.ok_or_else(|| vec!["There is nothing to undo.".to_owned()]);
            }
            KeyCode::Char('s') if self.draft.is_changed() => {
                self.mode = Mode::Review(self.draft.diff(), 0)
            }
            KeyCode::Char('s') => self.outcome = Ok(vec!["There is nothing to save.".to_owned()]),
            KeyCode::Char('q') => self.quit(),
            key => {
                let pane = self.pane_mut();
                pane.cursor = moved(pane.cursor, pane.shown.len(), key);
            }
        }
    }

    fn quit(&mut self) {
        (self.mode, self.is_done) = (Mode::Quit, !self.draft.is_changed());
    }

    fn begin_change(&mut self, may_pick: bool) {
        let Some((resolved, id)) = self.selection() else { return };
        let toggle = &resolved.config.toggles[id];
        let declaration = &resolved.config.declarations[id];
        if declaration.kind() == Kind::Value {
            self.outcome =
                Err(vec![format!("`{}` is a VALUE, which no board may set.", toggle.name)]);
            return;
        }
        let mut choices =
            declaration.choices().iter().map(|choice| choice.text().to_owned()).collect::<Vec<_>>();
        if let Some(words) = resolved.word_choices(id, &[]).filter(|_| {
            declaration
                .choices()
                .iter()
                .any(|choice| resolved.config.symbol_or_list(choice.text()).is_some())
        }) {
            choices =
                words.iter().map(|word| word.as_deref().unwrap_or("NONE").to_owned()).collect();
        } else if let Some(constraints) =
            resolved.constraints(id).filter(|constraints| !constraints.choices.is_empty())
        {
            choices = constraints.choices.iter().map(|(text, _)| text.clone()).collect();
        }
        if toggle.decl.ty() == Some(Type::Bool) && choices.is_empty() {
            choices = vec!["false".to_owned(), "true".to_owned()];
        }
        let is_current =
            |it: &String| resolved.outcome_for(id, it).is_ok_and(|it| it == *resolved.outcome(id));
        let cursor = choices.iter().position(is_current).unwrap_or(0);
        self.mode = if may_pick && !choices.is_empty() && !toggle.decl.is_list() {
            Mode::Pick(choices, cursor)
        } else {
            Mode::Type(describe::as_typed(resolved, id).into())
        };
    }

    fn change(&mut self, value: Option<&str>) {
        let Some((board, id)) = self.boards.selected().zip(self.toggles.selected()) else { return };
        self.outcome = match self.draft.change(board, &[(id, value)]) {
            Ok(changes) => Ok(summary("This changes:", &changes)),
            Err(errors) => {
                Err(["Refused:".to_owned()].into_iter().chain(errors.iter().map(explain)).collect())
            }
        };
    }

    fn save(&mut self) {
        self.outcome = match self.draft.save() {
            Ok(()) if self.draft.needs_sync() => {
                Ok(vec!["Saved.".to_owned(), format!("Now {SYNC_IS_DUE}.")])
            }
            Ok(()) => Ok(vec!["Saved.".to_owned()]),
            Err(Failure::WrongUse(why)) => Err(vec![explain(&why)]),
            Err(_) => Err(vec!["Nothing is saved.".to_owned()]),
        };
    }
}

fn summary(heading: &str, changes: &Changes) -> Vec<String> {
    let heading = if changes.groups.is_empty() { "No value changes." } else { heading };
    [heading.to_owned()].into_iter().chain(changes.lines()).collect()
}
