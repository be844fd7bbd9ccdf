//! The items that `toggles!` defines.

use std::fmt::Write;

use toggle_model::{
    rust_name, Decl, Diagnostic, Outcome, Resolved, Shape, Term, Toggle, ToggleId, Type, Value,
};

use super::docs;
use super::table::Table;
use crate::code::Coder;
use crate::selection::Selection;

/// The items as source text, and the mistakes in `RUST` templates.
pub(super) fn define(selection: &Selection) -> (String, Vec<Diagnostic>) {
    let resolved = &selection.resolved;
    let capacity = resolved.config.toggles.len() * 128;
    let mut items = Items {
        resolved,
        is_broken: selection.is_broken,
        code: String::with_capacity(capacity),
        table: Table::default(),
        mistakes: Vec::new(),
    };
    for (id, toggle) in resolved.config.toggles.iter().enumerate() {
        items.toggle(id, toggle);
    }
    items.characterizations();
    items.registry();
    (items.code, items.mistakes)
}

struct Items<'a> {
    resolved: &'a Resolved,
    is_broken: bool,
    code: String,
    table: Table,
    mistakes: Vec<Diagnostic>,
}

impl<'a> Items<'a> {
    fn coder(&self, parameters: &'a [String]) -> Coder<'a> {
        Coder { resolved: self.resolved, rt: "__toggles", handles: "", parameters }
    }

    fn toggle(&mut self, id: ToggleId, toggle: &Toggle) {
        let shape = self.resolved.shape(id);
        let name = rust_name(&toggle.name);
        if toggle.decl.is_symbol_or_list() {
            return self.symbol_or_list(id, shape, &name);
        }
        let value = self.resolved.value_or_stand_in(id);
        let literal = value.to_string();
        match shape {
            Shape::Absent | Shape::Symbol | Shape::List(_) => return,
            Shape::Template(template) => self.template(id, template, &name, &literal),
            Shape::Function { parameter, body, is_const } => {
                self.header(id, None);
                self.function(toggle, &name, parameter, body, is_const);
            }
            Shape::Const | Shape::Fixed | Shape::Variable | Shape::Derived(_) => {
                self.header(id, Some(&literal));
                if let Shape::Derived(_) = shape {
                    self.code += "#[allow(deprecated)]";
                }
                let (mut ty, mut init) = self.constant(id, shape, &value, &literal);
                if let Some(percent) = toggle.rollout {
                    (ty, init) = (
                        format!("__toggles::Rollout<{ty}>"),
                        format!("__toggles::Rollout::__new({init}, {:?}, {percent})", toggle.name),
                    );
                }
                let _ = write!(self.code, "pub const {name}: {ty} = {init};");
            }
        }
        if toggle.at.is_some() && self.resolved.value(id).is_some() {
            self.table.push(toggle, shape, &name, &value, &literal);
        }
    }

    fn symbol_or_list(&mut self, id: ToggleId, shape: Shape<'_>, name: &str) {
        let (toggle, outcome) = (&self.resolved.config.toggles[id], self.resolved.outcome(id));
        let text = outcome.text().unwrap_or_else(|| "[]".to_owned());
        match shape {
            Shape::Template(_) if toggle.decl == Decl::Symbol && !outcome.is_on() => {}
            Shape::Template(template) => self.template(id, template, name, &text),
            Shape::List(ty) => {
                self.header(id, Some(&text));
                let (ty, len) = (ty.rust(), outcome.entries().len());
                let _ = write!(self.code, "#[allow(clippy::large_const_arrays)] pub const {name}: [{ty}; {len}] = {text};");
            }
            // It would hide what the word means.
            _ if self.resolved.config.words_of(id).contains(&name) => {}
            _ => {
                self.header(id, Some(&text));
                let ty = "__toggles::SymbolOnlyInsideToggle";
                let _ = write!(self.code, "pub const {name}: {ty} = {ty};");
            }
        }
        self.table.push_symbol_or_list(toggle, &text);
    }

    /// The documentation and attributes of a toggle's item.
    fn header(&mut self, id: ToggleId, value: Option<&str>) {
        let toggle = &self.resolved.config.toggles[id];
        docs::toggle(&mut self.code, self.resolved, id, value);
        if let Some(note) = &toggle.deprecated {
            let _ = write!(self.code, "#[deprecated(note = {note:?})]");
        }
        allow_any_case(&mut self.code, &toggle.name);
    }

    /// The type and the initialiser of a toggle's `const`.
    fn constant(
        &self,
        id: ToggleId,
        shape: Shape<'_>,
        value: &Value,
        literal: &str,
    ) -> (String, String) {
        let ty = value.ty().rust();
        match shape {
            Shape::Derived(term) => {
                let coder = self.coder(&[]);
                (
                    format!("__toggles::Derived<{}, {ty}>", coder.type_of(term)),
                    format!("__toggles::Derived::__new({literal}, || {})", coder.value(term)),
                )
            }
            // After an error it is not known whether tests may set it.
            Shape::Fixed if !self.is_broken => {
                (format!("__toggles::Fixed<{ty}>"), format!("__toggles::Fixed({literal})"))
            }
            Shape::Fixed | Shape::Variable => self.variable(id, value, literal),
            _ => (ty.to_owned(), literal.to_owned()),
        }
    }

    fn variable(&self, id: ToggleId, value: &Value, literal: &str) -> (String, String) {
        let (ty, limits) = (value.ty().rust(), self.limits(id, value.ty()));
        if let (Value::Text(text), true) = (value, self.resolved.config.toggles[id].decl.is_var()) {
            // The text is longer only when that has been reported.
            let capacity = self.resolved.capacity(id).max(text.len());
            let cell = format!("static CELL: __toggles::Locked<__toggles::Text<{capacity}>> = __toggles::Locked::new(__toggles::Text::__new({literal}));");
            return (
                format!("__toggles::TextVar<{capacity}>"),
                format!("{{ {cell} __toggles::TextVar::__new(&CELL, {literal}){limits} }}"),
            );
        }
        let cell = match value.ty() {
            Type::Int64 | Type::Uint64 | Type::Double | Type::CharArray => {
                format!("__toggles::Locked::<{ty}>")
            }
            _ => format!("__toggles::{}{}Cell", ty[..1].to_ascii_uppercase(), &ty[1..]),
        };
        (format!("__toggles::Var<{ty}>"), format!("{{ static CELL: {cell} = {cell}::new({literal}); __toggles::Var::__new(&CELL, {literal}){limits} }}"))
    }

    fn limits(&self, id: ToggleId, ty: Type) -> String {
        let Some(constraints) = self.resolved.constraints(id) else { return String::new() };
        if !matches!(ty, Type::Bool | Type::Float | Type::Double | Type::CharArray) {
            let bits = |value: Option<&Value>, otherwise: i128| {
                if let Some(Value::Int(n, _)) = value {
                    *n as u64
                } else {
                    otherwise as u64
                }
            };
            let (min, max) = ty.range(self.resolved.width);
            let (min, max) =
                (bits(constraints.min.as_ref(), min), bits(constraints.max.as_ref(), max));
            let choices: Vec<String> = constraints
                .choices
                .iter()
                .map(|(name, value)| format!("({name:?}, {})", bits(Some(value), 0)))
                .collect();
            return format!(
                ".__limit(&__toggles::IntegerLimits {{ min: {min}, max: {max}, choices: &[{}] }})",
                choices.join(",")
            );
        }
        let bound = |bound: &Option<Value>| match bound {
            Some(value) => format!("::core::option::Option::Some({value})"),
            None => "::core::option::Option::None".to_owned(),
        };
        let choices: Vec<String> = constraints
            .choices
            .iter()
            .map(|(name, value)| format!("({name:?}, {value})"))
            .collect();
        let (min, max, choices) =
            (bound(&constraints.min), bound(&constraints.max), choices.join(","));
        let max_len = constraints.max_len.map_or("!0".to_owned(), |len| len.to_string());
        format!(".__limit(&__toggles::Limits {{ min: {min}, max: {max}, choices: &[{choices}], max_len: {max_len} }})")
    }

    fn function(
        &mut self,
        toggle: &Toggle,
        name: &str,
        parameter: Type,
        body: Option<&Term>,
        is_const: bool,
    ) {
        // A parameter named like a constant would be a pattern that matches it.
        let names: Vec<String> =
            toggle.parameters.iter().flatten().map(|name| format!("_{name}_")).collect();
        let coder = Coder { parameters: &names, ..self.coder(&[]) };
        let (result, body) = match body {
            Some(body) => (coder.type_of(body), coder.value(body)),
            None => (parameter.rust().to_owned(), "__toggles::fault()".to_owned()),
        };
        let parameters: Vec<String> =
            names.iter().map(|name| format!("{name}: {}", parameter.rust())).collect();
        let constness = if is_const { "const" } else { "" };
        let _ = write!(self.code, "#[allow(non_snake_case, deprecated)] #[inline] #[must_use] pub {constness} fn {name}({}) -> {result} {{ {body} }}", parameters.join(","));
    }

    /// `@VALUE@` is the value as a Rust literal, or as written if the toggle is `CUSTOM` or C-only.
    fn template(&mut self, id: ToggleId, template: &str, name: &str, literal: &str) {
        let (resolved, toggle) = (self.resolved, &self.resolved.config.toggles[id]);
        let value = match (resolved.outcome(id), toggle.decl) {
            (Outcome::Opaque | Outcome::Function, _) | (_, Decl::Custom) => {
                resolved.formula(id).text()
            }
            _ => literal,
        };
        let item = template.replace("@NAME@", name).replace("@VALUE@", value);
        if item.parse::<proc_macro2::TokenStream>().is_ok() {
            self.header(id, Some(value));
            self.code += &item;
            self.code.push('\n');
        } else {
            let at = toggle.rust.as_ref().map_or(0, |rust| rust.1);
            let error =
                Diagnostic::error("with its value put in, this `RUST` template is not Rust");
            let place = resolved.config.sources.defaults.place(at..at + template.len());
            self.mistakes.push(
                error
                    .at(place)
                    .toggle(&toggle.name)
                    .help("check that its brackets and quotes are closed"),
            );
        }
    }

    fn characterizations(&mut self) {
        let (code, config) = (&mut self.code, &self.resolved.config);
        for (id, entry) in
            config.characterizations.iter().enumerate().filter(|(_, entry)| !entry.name.is_empty())
        {
            docs::characterization(code, self.resolved, entry);
            allow_any_case(code, &entry.name);
            let _ = write!(code, "pub const {}: i32 = {};", rust_name(&entry.name), id + 1);
        }
        let (name, number, count) =
            (self.resolved.name(), self.resolved.id + 1, config.characterizations.len());
        let _ = write!(
            code,
            "/// The number of the selected characterization, `{name}`.
            pub const CHAR_ID: i32 = {number};
            /// The name of the selected characterization, `{name}`.
            pub const CHAR_NAME: &str = \"{name}\";
            /// How many characterizations there are.
            pub const NUM_CHAR_IDS: i32 = {count};"
        );
    }

    fn registry(&mut self) {
        self.code += "/// Every toggle that has a value, by name.\n#[allow(deprecated)] pub const TOGGLES: __toggles::Registry = ";
        self.table.write(&mut self.code);
        if self.resolved.testing || self.is_broken {
            self.code += "/// Gives every toggle its initial value; in an isolated thread, only its own copy.
                pub fn testing_reset_toggles() { TOGGLES.reset(); }
                __toggles::with_std! {{
                    /// Gives this thread a private copy of every toggle, at its initial value, until the result is dropped.
                    pub fn isolate_toggles() -> __toggles::Isolation { __toggles::isolate() }
                } {}}";
        }
    }
}

fn allow_any_case(code: &mut String, name: &str) {
    let mut bytes = name.as_bytes();
    while let [..=b'_', rest @ ..] = bytes {
        bytes = rest;
    }
    if !bytes.is_empty() {
        *code += "#[allow(non_upper_case_globals)]";
    }
}
