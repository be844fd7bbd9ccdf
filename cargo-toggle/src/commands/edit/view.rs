//! Draws the editor.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::{Color, Style, Stylize};
use ratatui::text::Line;
use ratatui::widgets::{Block, Clear, List, ListState, Paragraph, Row, Table, TableState, Wrap};
use toggle_model::{Kind, Resolved, ToggleId};
use tui_input::Input;

use super::state::{Editor, Mode, Pane};
use crate::output::report;
use crate::project::describe;

/// The columns that a pane takes for its borders and its cursor.
const FRAME: u16 = 4;

fn widest(names: impl Iterator<Item = impl AsRef<str>>) -> u16 {
    names.map(|name| name.as_ref().chars().count()).max().unwrap_or(0).min(255) as u16
}

/// A name that is too long loses its middle, since names mostly differ at their ends.
fn fitted(name: &str, width: u16) -> String {
    let (letters, width) = (name.chars().collect::<Vec<_>>(), usize::from(width));
    if letters.len() <= width || width == 0 {
        return name.to_owned();
    }
    let (head, tail) = (width / 3, width - 1 - width / 3);
    letters[..head].iter().chain(&['…']).chain(&letters[letters.len() - tail..]).collect()
}

pub fn draw(editor: &Editor, frame: &mut Frame) {
    let [top, bottom, prompt] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(10), Constraint::Length(1)])
            .areas(frame.area());
    let boards_width = widest(editor.draft.all.iter().map(|board| board.name())).max(6) + FRAME;
    let boards_width = Constraint::Length(boards_width.min(top.width / 4));
    let [left, right] = Layout::horizontal([boards_width, Constraint::Fill(1)]).areas(top);
    let [about, outcome] = Layout::horizontal([Constraint::Fill(1); 2]).areas(bottom);
    boards(editor, frame, left);
    toggles(editor, frame, right);
    let text = |title: &'static str, lines: Vec<String>| {
        let lines = lines.iter().flat_map(|line| line.lines()).map(|it| Line::from(it.to_owned()));
        Paragraph::new(lines.collect::<Vec<_>>())
            .wrap(Wrap { trim: true })
            .block(Block::bordered().title(title))
    };
    let facts = match editor.selection() {
        Some((resolved, _)) if editor.is_on_boards => about_board(resolved),
        Some((resolved, id)) => about_toggle(resolved, id),
        None => vec!["Nothing matches the search.".to_owned()],
    };
    frame.render_widget(text(" About ", facts), about);
    let (Ok(lines) | Err(lines)) = &editor.outcome;
    let title = if editor.draft.is_changed() { " Effects (not saved) " } else { " Effects " };
    let color = if editor.outcome.is_ok() { Color::Reset } else { Color::Red };
    frame.render_widget(text(title, lines.clone()).fg(color), outcome);

    let keys = match &editor.mode {
        Mode::Browse => "Tab side  / search  Enter change  d unset  u undo  s save  q quit",
        Mode::Search => return field("Search: ", &editor.pane().search, frame, prompt),
        Mode::Type(input) => return field("Value: ", input, frame, prompt),
        Mode::Pick(choices, cursor) => {
            let area = right.centered(
                Constraint::Percentage(50),
                Constraint::Length(choices.len().min(20) as u16 + 2),
            );
            let list = List::new(choices.iter().map(String::as_str))
                .block(Block::bordered().title(" Choices "));
            frame.render_widget(Clear, area);
            let mut state = ListState::default().with_selected(Some(*cursor));
            frame.render_stateful_widget(
                list.highlight_style(Style::new().reversed()).highlight_symbol("> "),
                area,
                &mut state,
            );
            "Enter choose  e type a value  Esc back"
        }
        Mode::Review(diff, first) => {
            let lines = diff.lines().skip(*first).map(|line| match line.chars().next() {
                Some('+') => Line::from(line).green(),
                Some('-') => Line::from(line).red(),
                _ => Line::from(line),
            });
            frame.render_widget(Clear, top.union(bottom));
            let diff = Paragraph::new(lines.collect::<Vec<_>>()).wrap(Wrap { trim: false });
            frame.render_widget(
                diff.block(Block::bordered().title(" Save these changes? ")),
                top.union(bottom),
            );
            "y save  Esc back"
        }
        Mode::Quit => "The changes are not saved. Quit all the same? y/n",
    };
    frame.render_widget(Line::from(keys).bold(), prompt);
}

fn field(label: &str, input: &Input, frame: &mut Frame, area: Rect) {
    let [name, value] =
        Layout::horizontal([Constraint::Length(label.len() as u16), Constraint::Fill(1)])
            .areas(area);
    let scroll = input.visual_scroll(value.width.saturating_sub(1).into());
    frame.render_widget(Line::from(label).bold(), name);
    frame.render_widget(Paragraph::new(input.value()).scroll((0, scroll as u16)), value);
    frame.set_cursor_position((
        value.x + input.visual_cursor().saturating_sub(scroll) as u16,
        value.y,
    ));
}

fn pane(pane: &Pane, title: String, has_focus: bool, table: Table, frame: &mut Frame, area: Rect) {
    let search = Some(pane.search.value())
        .filter(|it| !it.is_empty())
        .map(|it| format!("/{it} "))
        .unwrap_or_default();
    let block = Block::bordered().title(format!(" {title} {search}"));
    let (block, style) = if has_focus {
        (block.border_style(Color::Cyan), Style::new().reversed())
    } else {
        (block, Style::new().bold())
    };
    let mut state = TableState::default().with_selected(pane.cursor);
    frame.render_stateful_widget(
        table.block(block).row_highlight_style(style).highlight_symbol("> "),
        area,
        &mut state,
    );
}

fn boards(editor: &Editor, frame: &mut Frame, area: Rect) {
    let names = editor.boards.shown.iter().map(|&id| editor.draft.all[id].name());
    let rows = names.map(|name| Row::new([fitted(name, area.width.saturating_sub(FRAME))]));
    pane(
        &editor.boards,
        "Boards".to_owned(),
        editor.is_on_boards,
        Table::new(rows, [Constraint::Fill(1)]),
        frame,
        area,
    );
}

fn toggles(editor: &Editor, frame: &mut Frame, area: Rect) {
    let Some(resolved) = editor.board() else { return };
    let names = editor.toggles.shown.iter().map(|&id| resolved.config.toggles[id].signature());
    // The names come first, since About has the rest of the selected row.
    let width = widest(names).max(12).min(area.width.saturating_sub(FRAME) * 2 / 3);
    let rows = editor.toggles.shown.iter().map(|&id| {
        let (toggle, [source, _]) = (&resolved.config.toggles[id], describe::origin(resolved, id));
        let row = Row::new([
            fitted(&toggle.signature(), width),
            describe::explained(resolved, id),
            source,
        ]);
        match resolved.origin(id) {
            Some(origin) if origin.entry() == resolved.id => row.yellow(),
            _ if resolved.config.declarations[id].kind() == Kind::Value => row.dim(),
            _ => row,
        }
    });
    let table =
        Table::new(rows, [Constraint::Length(width), Constraint::Fill(3), Constraint::Fill(2)]);
    let table = table.header(Row::new(["TOGGLE", "VALUE", "FROM"]).dim());
    pane(&editor.toggles, resolved.name().to_owned(), !editor.is_on_boards, table, frame, area);
}

fn listing<'a>(label: &str, names: impl Iterator<Item = &'a String>) -> Option<String> {
    let names = names.collect::<Vec<_>>();
    (!names.is_empty()).then(|| format!("{label} {}", report::list(&names)))
}

fn about_board(resolved: &Resolved) -> Vec<String> {
    let all = &resolved.config.characterizations;
    let entry = &all[resolved.id];
    let lines = [
        Some(format!("{}: {}", entry.name, entry.brief)),
        listing("Based on", entry.bases.iter().map(|&id| &resolved.config.entry(id).name)),
        listing(
            "Base of",
            all.iter().filter(|it| it.bases.contains(&resolved.id)).map(|it| &it.name),
        ),
        entry.description.clone(),
    ];
    lines.into_iter().flatten().collect()
}

fn about_toggle(resolved: &Resolved, id: ToggleId) -> Vec<String> {
    let (config, constraints) =
        (&resolved.config, resolved.constraints(id).cloned().unwrap_or_default());
    let (toggle, [source, place]) = (&config.toggles[id], describe::origin(resolved, id));
    let declaration = &config.declarations[id];
    let choices =
        declaration.choices().iter().map(|choice| choice.text()).collect::<Vec<_>>().join(", ");
    let limits = [
        Some(toggle.decl.to_string()),
        constraints.min.map(|it| format!("at least {it}")),
        constraints.max.map(|it| format!("at most {it}")),
        constraints.max_len.map(|it| format!("up to {it} bytes")),
        (!choices.is_empty()).then(|| format!("one of {choices}")),
        declaration.requires.as_ref().map(|it| format!("requires {}", it.text())),
    ];
    let readers = config.declared().filter(|(other, _)| {
        config.declarations[*other]
            .constraint_formulas()
            .chain([resolved.formula(*other)])
            .any(|it| it.reads.contains(&id))
    });
    let lines = [
        Some(format!("{} = {}", toggle.signature(), describe::explained(resolved, id))),
        Some(declaration.brief.clone()),
        Some(limits.into_iter().flatten().collect::<Vec<_>>().join(", ")),
        Some(format!("From: {source}, {place}\nDefault: {}", declaration.default.text())),
        listing("Read by", readers.map(|reader| &reader.1.name)),
        toggle.deprecated.as_ref().map(|it| format!("Deprecated: {it}")),
        declaration.description.clone(),
    ];
    lines.into_iter().flatten().collect()
}
