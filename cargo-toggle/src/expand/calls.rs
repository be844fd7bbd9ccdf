//! Macro calls.

use proc_macro2::{Delimiter, Group, TokenTree};
use toggle_gate::syntax::{
    Conditional, Enclosure, group, is_mark, is_word, macro_call, takes_expressions, trees,
};

use super::context::{Context, Purpose, Under};
use super::definitions::{self, Definition};
use super::macro_rules::sides;
use super::sightings::Site;
use super::trace::Finding;
use super::walk::Walk;
use crate::cargo::name_of;

/// The most that the project's macros may write, so that one that never ends is given up on.
const EXPANDED_BYTES: usize = 200_000_000;

/// The trees of the macro call that `trees` starts with.
fn call_at(trees: &[TokenTree]) -> Option<&[TokenTree]> {
    let is_path_step = |at: usize| {
        is_mark(trees.get(at + 1), ':')
            && is_mark(trees.get(at + 2), ':')
            && matches!(trees.get(at + 3), Some(TokenTree::Ident(_)))
    };
    let name = (0..).step_by(3).find(|&at| !is_path_step(at))?;
    trees.get(..name + 3).filter(|call| macro_call(call).is_some())
}

impl Walk<'_> {
    /// If `trees` starts with a macro's call or definition, walks that and gives its length.
    pub(super) fn call(&mut self, trees: &[TokenTree], context: &Context) -> Option<usize> {
        if let Some((name, body)) = definitions::starting(trees) {
            if !context.reach.is_definition {
                self.definitions.define(name, body, &context.reach);
            }
            self.verbatim(&trees[..3], context);
            for (_, code) in sides(body) {
                self.level(&self::trees(code.stream()), Enclosure::BLOCK, &context.in_definition());
            }
            return Some(4);
        }
        if let Some(arguments) = group(trees.get(1), Delimiter::Parenthesis)
            && is_word(trees.first(), "cfg_attr")
        {
            return self.branches("cfg_attr", arguments, context).map(|()| 2);
        }
        let call = call_at(trees)?;
        let (name, input) = macro_call(call)?;
        let text = name.to_string();
        if let Some(form) = self.definitions.form(&text).filter(|form| !form.is_attribute()) {
            self.call_gate(form, name.span(), input, context);
            return Some(call.len());
        }
        self.verbatim(&call[..call.len() - 1], context);
        let is_own =
            self.definitions.names.contains(&text) && !self.is_of_a_dependency(call, context);
        if is_own && !context.reach.is_definition {
            self.own_macro(call, context);
        } else {
            self.other_macro(call, context);
        }
        Some(call.len())
    }

    fn is_of_a_dependency(&self, call: &[TokenTree], context: &Context) -> bool {
        let root = call[0].to_string();
        let mut dependencies = self.workspace.members[context.member].package.dependencies.iter();
        let is_member =
            || self.workspace.members.iter().any(|member| member.name().replace('-', "_") == root);
        call.len() > 3
            && (["core", "std", "alloc"].contains(&&*root)
                || (dependencies.any(|dependency| name_of(dependency).replace('-', "_") == root)
                    && !is_member()))
    }

    fn own_macro(&mut self, call: &[TokenTree], context: &Context) {
        let Some((name, input)) = macro_call(call) else { return };
        let text = name.to_string();
        let in_scope = self.definitions.in_scope.iter().rev().filter(|it| it.name == text);
        let mut candidates = in_scope.cloned().collect::<Vec<_>>();
        let is_in_scope = !candidates.is_empty();
        if !is_in_scope && !self.progress.knows_all_macros {
            return self.progress.postponed.push((call.to_vec(), context.clone()));
        } else if !is_in_scope {
            candidates = self.definitions.met.get(&text).cloned().unwrap_or_default();
        }
        let site = Site::of_call(context.reach.route, self.trace.files.spot(name.span()), input);
        let mut left = context.reach.mixes.clone();
        let mut unmatched = left.clone();
        for (index, Definition { rules, reach, text, .. }) in candidates.iter().enumerate() {
            let mixes = left.and(&reach.mixes);
            if mixes.is_empty() {
                continue;
            }
            let inside = context.through((&site, text));
            // A path may mean any macro of the name; one file may be in several crates.
            let has_namesake = |other: &Definition| {
                other.text != *text && !other.reach.mixes.and(&mixes).is_empty()
            };
            let is_sure =
                reach.doubt.is_none() && (is_in_scope || !candidates.iter().any(has_namesake));
            let was_tried = !mixes.minus(&unmatched).is_empty();
            if is_sure {
                left = left.minus(&mixes);
            }
            let within_limits = !inside.is_too_deep() && self.progress.expanded < EXPANDED_BYTES;
            let Some(code) = within_limits.then(|| rules.expand(input.stream())).flatten() else {
                continue;
            };
            self.progress.expanded += code.to_string().len() + 1000;
            unmatched = unmatched.minus(&mixes);
            let inside = inside.only_for(mixes);
            let inside =
                if is_sure && !was_tried { inside } else { inside.in_doubt((reach.doubt, index)) };
            self.sightings.enter(site.clone(), Some(code.clone()), &inside.reach);
            self.level(&trees(code), Enclosure::BLOCK, &inside);
        }
        if !unmatched.is_empty() {
            let context = context.only_for(unmatched);
            if self.definitions.leads_on(&text) {
                self.give_up(&context);
            }
            self.other_macro(call, &context);
        }
    }

    /// Expands the calls whose macros were not in scope.
    pub(super) fn finish_calls(&mut self) {
        self.progress.knows_all_macros = true;
        for (call, context) in std::mem::take(&mut self.progress.postponed) {
            self.definitions.in_scope.clear();
            self.own_macro(&call, &context);
        }
    }

    /// A macro whose definition is not at hand.
    fn other_macro(&mut self, call: &[TokenTree], context: &Context) {
        let Some((name, input)) = macro_call(call) else { return };
        let text = name.to_string();
        let is_ours = call.iter().any(|tree| is_word(Some(tree), "__toggles"));
        match &*text {
            "toggles" | "use_toggles" => {}
            "compile_error"
                if context.reach.under == Under::Cfg && context.reach.doubt.is_none() =>
            {
                self.find(name.span(), Finding::Refusal, context);
            }
            "stringify" => self.verbatim(&trees(input.stream()), context),
            "include" => self.include(name.span(), input, context),
            _ if self.branches(&text, input, context).is_some() => {}
            _ if is_ours || takes_expressions(&text) => {
                self.brackets(input, Enclosure::last_of(call), context)
            }
            _ => {
                if self.purpose == Purpose::Reach && !context.reach.is_definition {
                    self.tell_apart_by(input, context);
                }
                self.brackets(input, Enclosure::last_of(call), &context.in_doubt(&text));
            }
        }
    }

    /// Walks the input of `cfg_select!` or a relative. `None` for another macro.
    fn branches(&mut self, name: &str, input: &Group, context: &Context) -> Option<()> {
        let input = name.starts_with("cfg_").then(|| trees(input.stream()))?;
        for Conditional { trees: range, predicate } in Conditional::branches(name, &input)? {
            let code = match &input[range] {
                [TokenTree::Group(braces)] => trees(braces.stream()),
                code => code.to_vec(),
            };
            for context in self.cfg.under([predicate], context) {
                self.level(&code, Enclosure::BLOCK, &context);
            }
        }
        Some(())
    }

    /// Another crate's macro may make a condition of any toggle that it is given, unless that is
    /// plainly read as a value.
    fn tell_apart_by(&mut self, input: &Group, context: &Context) {
        fn names(level: &[TokenTree], found: &mut Vec<String>) {
            for (at, tree) in level.iter().enumerate() {
                match tree {
                    TokenTree::Group(group) => names(&trees(group.stream()), found),
                    TokenTree::Ident(name) if !is_mark(level.get(at + 1), '.') => {
                        found.push(name.to_string())
                    }
                    _ => {}
                }
            }
        }
        let mut found = Vec::new();
        names(&trees(input.stream()), &mut found);
        let toggles = found.iter().filter_map(|name| match &**name {
            "CHAR_ID" | "CHAR_NAME" => Some(None),
            name => self.config.toggle(name).map(Some),
        });
        let toggles = toggles.collect::<Vec<_>>();
        if !toggles.is_empty() {
            let classes = self.answers.split(&context.reach.mixes, &toggles);
            self.trace.blind.extend(classes);
        }
    }
}
