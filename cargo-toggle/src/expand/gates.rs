//! Runs the engine on a gate, and walks on through what comes of it.

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};
use toggle_gate::syntax::{Attribute, Enclosure, Form, group, is_mark, is_word, stream, trees};
use toggle_gate::{Above, Call, Expansion, Note, Package, Question, Remark};

use super::context::{App, Context, Purpose, Under};
use super::files::{Files, Spot};
use super::rtic;
use super::trace::{Condition, Finding};
use super::walk::Walk;

struct InMemory<'a> {
    wrappers: &'a BTreeSet<String>,
    files: &'a Files,
}

impl Package for InMemory<'_> {
    fn has_wrapper(&self, name: &str) -> bool {
        self.wrappers.contains(name)
    }

    fn file_of(&self, span: Span) -> Option<String> {
        Some(self.files.get(self.files.spot(span)?.file).source.text.clone())
    }
}

/// The name of each `mod name;` among some items, or in the modules among them.
fn file_modules(items: &[TokenTree]) -> Vec<Span> {
    let modules = items.windows(3).filter(|trees| is_word(trees.first(), "mod"));
    let names = modules.flat_map(|module| match group(module.last(), Delimiter::Brace) {
        Some(inner) => file_modules(&trees(inner.stream())),
        None if is_mark(module.last(), ';') => vec![module[1].span()],
        None => Vec::new(),
    });
    names.collect()
}

fn no_arguments() -> Group {
    Group::new(Delimiter::Parenthesis, TokenStream::new())
}

impl Walk<'_> {
    pub(super) fn attribute_gate(
        &mut self,
        form: Form,
        gate: &Attribute,
        item: &[TokenTree],
        above: &Above,
        context: &Context,
    ) {
        if let Some(first) = above.attributes.iter().find(|above| above.acts_before_gates()) {
            self.find(gate.span, Finding::Below(form.name(), first.name.clone()), context);
        }
        if !file_modules(item).is_empty() {
            self.find(gate.span, Finding::OnFileModule(form.name()), context);
        }
        let arguments = gate.arguments.clone().unwrap_or_else(no_arguments);
        let code = Group::new(Delimiter::Brace, stream(item));
        for (mut expansion, context) in self.run(form, &arguments, &code, context) {
            if context.app == App::Read
                && (form == Form::ToggleAttr || expansion.effects.may_remove)
            {
                self.find(gate.span, Finding::InApp, &context);
            }
            let notes = expansion.placement(gate.span, above);
            expansion.record.notes.extend(notes);
            self.follow(expansion, gate.span, &context);
        }
    }

    /// `name` is where the macro's name stands.
    pub(super) fn call_gate(&mut self, form: Form, name: Span, input: &Group, context: &Context) {
        if form == Form::ToggleIf
            && context.app == App::Inside
            && rtic::holds_task(&trees(input.stream()))
        {
            self.find(name, Finding::InApp, context);
        }
        if form == Form::ToggleIf {
            let branches = trees(input.stream());
            let branches = branches.iter().filter_map(|tree| group(Some(tree), Delimiter::Brace));
            for module in branches.flat_map(|branch| file_modules(&trees(branch.stream()))) {
                self.find(module, Finding::HiddenModule, context);
            }
        }
        for (expansion, context) in self.run(form, &no_arguments(), input, context) {
            self.follow(expansion, name, &context);
        }
    }

    /// One expansion for each class of mixes that agree on all that it reads.
    fn run(
        &mut self,
        form: Form,
        arguments: &Group,
        code: &Group,
        context: &Context,
    ) -> Vec<(Expansion, Context)> {
        if context.is_too_deep() {
            self.sightings.unseen = self.sightings.unseen.or(&context.reach.mixes);
            self.give_up(context);
            return Vec::new();
        }
        self.progress.gates += 1;
        let input = [arguments.clone().into(), code.clone().into()];
        let exactly = self.config.has_symbols
            && (self.purpose == Purpose::Compare
                || self.definitions.is_steered(&input, self.config, false));
        let package =
            InMemory { wrappers: &self.wrappers[context.member], files: &self.trace.files };
        let (mut left, context) = (context.reach.mixes.clone(), context.under(Under::Gate));
        let mut expansions = Vec::new();
        while let Some(mix) = self.space.any_of(&left) {
            let call = Call { form, arguments, code, split: &[] };
            let expansion = toggle_gate::expand(call, &self.space.values(&mix).0, &package);
            let alike = self.answers.like(&mix, &left, &expansion.record, exactly);
            left = left.minus(&alike);
            expansions.push((expansion, context.only_for(alike)));
        }
        expansions
    }

    /// Takes note of an expansion, and walks its code. `site` is the gate's name.
    fn follow(&mut self, expansion: Expansion, site: Span, context: &Context) {
        let Expansion { code, record, .. } = expansion;
        let unfilled = record.notes.iter().filter(|note| note.remark.leaves_a_name());
        for span in unfilled
            .map(|note| note.span)
            .chain(record.replacements.iter().map(|replacement| replacement.span))
            .chain(record.kept.iter().copied())
        {
            let Some(spot) = self.trace.files.spot(span) else { continue };
            let filled = self.progress.filled.entry(spot).or_default();
            *filled = filled.or(&context.reach.mixes);
        }
        for note in &record.notes {
            self.note(note, site, &record.questions, context);
        }
        for question in &record.questions {
            self.question(question, context);
        }
        let inside = Context { app: App::Outside, depth: context.depth + 1, ..context.clone() };
        self.level(&trees(code), Enclosure::BLOCK, &inside);
    }

    fn note(&mut self, note: &Note, site: Span, questions: &[Question], context: &Context) {
        let span = if self.trace.files.spot(note.span).is_some() { note.span } else { site };
        let is_its_mistake = |question: &Question| {
            let text = &question.written.text;
            let mistake = self.config.parse_condition(text, &question.written.rows).err();
            let mistake =
                mistake.filter(|_| !text.contains('$') && !question.written.is_of_a_row());
            matches!((&note.remark, mistake), (Remark::Invalid(message, _), Some(it)) if *message == it.message)
        };
        if questions.iter().any(is_its_mistake) {
            return self.find(span, Finding::Unreadable(note.remark.clone()), context);
        }
        for context in self.cfg.under(note.cfgs.iter().cloned(), context) {
            self.find(span, Finding::Remark(note.remark.clone()), &context);
        }
    }

    fn question(&mut self, Question { written, earlier }: &Question, context: &Context) {
        if self.purpose != Purpose::Check {
            let names = written.names().map(|(_, span)| (span, context.reach.clone()));
            return self.trace.names.extend(names);
        }
        let ends = [written.spans().next(), written.spans().next_back()];
        let [Some(first), Some(last)] = ends.map(|span| self.trace.files.spot(span?)) else {
            return;
        };
        let spot = Spot { file: first.file, bytes: first.bytes.start..last.bytes.end };
        let text = &self.trace.files.get(spot.file).source.text;
        let opening = text[..spot.bytes.start].trim_end();
        let opening =
            opening.strip_suffix(['(', '{', '[']).unwrap_or(opening).trim_end_matches([' ', '!']);
        let keyword =
            opening.rsplit(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or_default();
        let is_gate = keyword == "if"
            || self.definitions.form(keyword).is_some_and(|form| form != Form::LinkerSymbols);
        // What a macro's caller gives may be off for this call alone.
        let is_written_here = is_gate
            && !earlier.iter().chain([written]).any(|asked| asked.is_of_a_row())
            && last.file == first.file
            && text.get(spot.bytes.clone()).is_some_and(|text| !text.contains('$'));
        if is_written_here && !self.trace.conditions.contains_key(&spot) {
            let earlier = earlier.iter().map(|earlier| &*earlier.text).collect::<Vec<_>>();
            let is_ever_on = self.answers.is_ever_on(&written.text, &earlier);
            self.trace.conditions.insert(
                spot,
                Condition { is_ever_on, unlike_c: self.answers.unlike_c(&written.text) },
            );
        }
    }
}
