//! Puts a value in place of one name.

use crate::syntax::{Slot, is_mark, respan};
use proc_macro2::{Group, Ident, Span, TokenStream, TokenTree};
use toggle_model::{Entry, Outcome, ToggleId};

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
        let Some(id) = self.run.filled(&name.to_string()).filter(|_| self.stage == Stage::Names)
        else {
            return before.push(name.clone().into());
        };
        self.run.record.symbols.push(id);
        let resolved = self.run.resolved();
        let word = match place.entry_of(id, resolved) {
            _ if place.kept.contains(&id) => self.keep(name, place),
            Some(Entry::Absent) => {
                self.refuse(name.span(), Remark::Absent(id, None), place);
                None
            }
            Some(Entry::List(_)) => self.refuse_list(id, name.span(), place),
            Some(Entry::Word(word)) => Some(word.to_string()),
            Some(Entry::Value(value)) => {
                drop_path(before);
                let takes_no_suffix =
                    is_index(before) || (place.is_meta && is_alone(before, after));
                Some(if takes_no_suffix { value.to_string() } else { value.suffixed() })
            }
            None => self.word(id, name.span(), place),
        };
        let Some(word) = word else { return before.push(name.clone().into()) };
        if resolved.config.toggles[id].deprecated.is_some() {
            self.run.note(name.span(), Remark::Deprecated(id));
        }
        let slot = Slot::between(before, after);
        let may_be_a_condition = word.contains('<') && self.is_passed_on(place);
        let text = if may_be_a_condition { slot.in_expression() } else { slot }.fit(&word);
        before.extend(respan(tokens(&text), name.span()));
        self.run.record.replacements.push(Replacement { span: name.span(), toggle: id, text });
        self.edits += 1;
    }

    /// What takes the place of a name that no `#[toggle_each]` walks, if anything does.
    fn word(&mut self, id: ToggleId, span: Span, place: &Place) -> Option<String> {
        let toggle = &self.run.resolved().config.toggles[id];
        match self.run.resolved().outcome(id) {
            _ if place.is_deferred => None,
            Outcome::Symbol(Some(word)) => Some(word.to_string()),
            Outcome::Symbol(None) | Outcome::Absent => {
                self.refuse(span, Remark::Absent(id, place.macros.last().cloned()), place);
                None
            }
            _ if !toggle.decl.has_words() && !toggle.is_list_of_lists() => None,
            _ => self.refuse_list(id, span, place),
        }
    }

    fn refuse_list(&mut self, id: ToggleId, span: Span, place: &Place) -> Option<String> {
        let remark = Remark::Unfilled(
            format!(
                "`{}` is a list, but one value is wanted here",
                self.run.resolved().config.toggles[id].name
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
        let toggles = &self.run.resolved().config.toggles;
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
