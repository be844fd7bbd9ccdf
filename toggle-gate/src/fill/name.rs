//! Puts a value in place of one name.

use crate::syntax::{Slot, captured_names, is_mark, is_value, respan, trees};
use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use toggle_model::{Outcome, ToggleId, rust_name};

use super::place::Place;
use super::state::{Fill, Stage};
use crate::code::tokens;
use crate::expansion::Replacement;
use crate::note::Remark;
use crate::package::is_no_word;

impl Fill<'_, '_> {
    /// Appends the name, or its value, to the tokens `before` it.
    pub(super) fn name(
        &mut self,
        name: &Ident,
        after: &[TokenTree],
        place: &Place,
        before: &mut Vec<TokenTree>,
    ) {
        if self.stage != Stage::Names {
            return before.push(name.clone().into());
        }
        let is_meant = |&id: &ToggleId| {
            !self.run.board.names.toggles[id].may_be_absent()
                || is_value(before, after, place.holds_variants)
        };
        let Some(id) = self.run.filled(&name.to_string()).filter(is_meant) else {
            return before.push(self.left_alone(name, place));
        };
        self.run.record.symbols.push(id);
        let board = self.run.board;
        let word = match place.entry_of(id, board) {
            _ if place.kept.contains(&id) => self.keep(name, place),
            Some(Outcome::Symbol(None)) => {
                self.refuse(name.span(), Remark::Absent(id, None), place);
                None
            }
            Some(Outcome::Symbol(Some(word))) => Some(word.to_string()),
            Some(Outcome::Value(value)) => {
                drop_path(before);
                let takes_no_suffix =
                    is_index(before) || (place.is_meta && is_alone(before, after));
                Some(if takes_no_suffix { value.to_string() } else { value.suffixed() })
            }
            Some(_) => self.refuse_list(id, name.span(), place),
            None => self.word(id, name.span(), place),
        };
        let Some(word) = word else { return before.push(self.left_alone(name, place)) };
        if board.names.toggles[id].deprecated.is_some() {
            self.run.note(name.span(), Remark::Deprecated(id));
        }
        let slot = Slot::between(before, after);
        let may_be_a_condition = word.contains('<') && self.is_passed_on(place);
        let text = if may_be_a_condition { slot.in_expression() } else { slot }.fit(&word);
        before.extend(respan(tokens(&text), name.span()));
        self.run.record.replacements.push(Replacement { span: name.span(), toggle: id, text });
        self.edits += 1;
    }

    /// A name that stays. If it depends on the row and may yet become a condition, it is made raw,
    /// by which that gate knows not to ask the whole list.
    fn left_alone(&mut self, name: &Ident, place: &Place) -> TokenTree {
        if place.rows.is_empty() || place.macros.is_empty() {
            return name.clone().into();
        }
        let (board, text) = (self.run.board, name.to_string());
        let id = board
            .names
            .toggle(&text)
            .filter(|id| !place.kept.contains(id) && rust_name(&text) == text);
        let lists = id.map(|id| board.lists_read_by(id)).unwrap_or_default();
        if place.rows.iter().any(|row| lists.contains(&row.list)) && self.is_passed_on(place) {
            self.edits += 1;
            return Ident::new_raw(&text, name.span()).into();
        }
        name.clone().into()
    }

    /// Refuses `{NAME}` in the format string of a macro, if the board lacks that value.
    pub(super) fn check_format(&mut self, name: &str, input: &Group, place: &Place) {
        for (name, span) in captured_names(name, || trees(input.stream())) {
            let Some(id) = self.run.filled(&name).filter(|id| !place.kept.contains(id)) else {
                continue;
            };
            self.run.record.symbols.push(id);
            if *self.run.board.outcome(id) == Outcome::Absent {
                self.refuse(span, Remark::Absent(id, None), place);
            }
        }
    }

    /// What takes the place of a name that no `#[toggle_each]` walks, if anything does.
    fn word(&mut self, id: ToggleId, span: Span, place: &Place) -> Option<String> {
        let toggle = &self.run.board.names.toggles[id];
        match self.run.board.outcome(id) {
            _ if place.is_deferred => None,
            Outcome::Symbol(Some(word)) => Some(word.to_string()),
            Outcome::Symbol(None) | Outcome::Absent => {
                self.refuse(span, Remark::Absent(id, place.macros.last().cloned()), place);
                None
            }
            _ if !toggle.decl.has_words() && !toggle.is_list_of_lists() => None,
            Outcome::Opaque => {
                self.refuse(span, Remark::only_in_c(&toggle.name, self.run.board.name()), place);
                None
            }
            _ => self.refuse_list(id, span, place),
        }
    }

    fn refuse_list(&mut self, id: ToggleId, span: Span, place: &Place) -> Option<String> {
        let remark = Remark::Unfilled(
            format!(
                "`{}` is a list, but one value is wanted here",
                self.run.board.names.toggles[id].name
            ),
            "put `#[toggle_each]` on the element, statement or item to repeat".to_owned(),
        );
        self.refuse(span, remark, place);
        None
    }

    /// A name under `#[toggle_keep]`. A gate that is yet to expand would not know of that.
    fn keep(&mut self, name: &Ident, place: &Place) -> Option<String> {
        if place.is_deferred {
            let message = format!(
                "`#[toggle_keep]` does not reach this `{name}`, which another gate will replace"
            );
            self.refuse(
                name.span(),
                Remark::Unfilled(message, "put it inside that gate's code".to_owned()),
                place,
            );
        }
        self.run.record.kept.push(name.span());
        None
    }

    /// The new input of `stringify!`, spaced as if the values had been written by hand. Tokens that a
    /// macro has moved would print as `Source :: Xtal`; those lexed from text keep their spacing.
    pub(super) fn respaced(&self, old: &Group, new: TokenStream, first: usize) -> TokenStream {
        let toggles = &self.run.board.names.toggles;
        let mut replacements = self.run.record.replacements[first..].iter().peekable();
        let mut text = String::new();
        for piece in old.stream().to_string().split_inclusive(is_no_word) {
            let word = piece.trim_end_matches(is_no_word);
            let replacement = replacements.next_if(|next| toggles[next.toggle].name == word);
            text += replacement.map_or(word, |replacement| &replacement.text);
            text += &piece[word.len()..];
        }
        let unspaced = |text: &str| text.split_whitespace().collect::<String>();
        let is_same = unspaced(&text) == unspaced(&new.to_string());
        // The `$name` of a macro that is being defined must keep its hygiene.
        if is_same && !text.contains('$') { text.parse().unwrap_or(new) } else { new }
    }
}

/// Whether the next token is the index of a tuple's field.
fn is_index(before: &[TokenTree]) -> bool {
    is_mark(before.last(), '.') && !is_mark(before.iter().nth_back(1), '.')
}

/// Whether a token between these is a whole argument, as in `priority = 2` or `align(4)`.
fn is_alone(before: &[TokenTree], after: &[TokenTree]) -> bool {
    let starts = before.is_empty() || is_mark(before.last(), ',') || is_mark(before.last(), '=');
    starts && (after.is_empty() || is_mark(after.first(), ','))
}

/// Takes `config::` or `$crate::` from the end of the tokens: a literal has no path.
fn drop_path(tokens: &mut Vec<TokenTree>) {
    while is_mark(tokens.last(), ':') && is_mark(tokens.iter().nth_back(1), ':') {
        tokens.truncate(tokens.len() - 2);
        tokens.pop_if(|segment| matches!(segment, TokenTree::Ident(_)));
        tokens.pop_if(|dollar| is_mark(Some(dollar), '$'));
    }
}
