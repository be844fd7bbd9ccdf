//! The items that `toggles!` defines.

use std::fmt::Write;

use toggle_gate::Coder;
use toggle_model::{rust_name, Config, Diagnostic, Resolved, Shape, Term, Toggle, ToggleId, Type};

use super::constant::Constant;
use super::docs;
use super::table::Table;

/// The items as source text, and the mistakes in `RUST` templates.
pub(super) fn define(resolved: &Resolved, has_runtime: bool) -> (String, Vec<Diagnostic>) {
    let capacity = resolved.config.toggles.len() * 128;
    let mut items = Items {
        resolved,
        code: String::with_capacity(capacity),
        table: has_runtime.then(Table::default),
        mistakes: Vec::new(),
    };
    for (id, toggle) in resolved.config.toggles.iter().enumerate() {
        items.toggle(id, toggle);
    }
    if resolved.config.has_board_constants() {
        items.characterizations();
    }
    items.registry();
    (items.code, items.mistakes)
}

/// An error for each toggle that cannot be a plain constant.
pub(super) fn needing_runtime(config: &Config) -> impl Iterator<Item = Diagnostic> + '_ {
    config.declared().filter_map(|(id, toggle)| {
        let (name, declaration) = (&toggle.name, &config.declarations[id]);
        let is_var = toggle.decl.is_var() && declaration.templates.rust.is_none();
        let what =
            is_var.then_some("is a `VAR`").or(declaration.rollout().map(|_| "has a `ROLLOUT`"))?;
        let at = declaration.at?;
        let error = Diagnostic::error(format!("`{name}` {what}, which needs `toggle-rt`"));
        let help = "depend on that, and call `toggle_rt::toggles!(.., consts)`";
        Some(error.at(config.sources.place(at..at + name.len())).toggle(name).help(help))
    })
}

struct Items<'a> {
    resolved: &'a Resolved,

    code: String,
    /// `None` without `toggle-rt`.
    table: Option<Table>,
    mistakes: Vec<Diagnostic>,
}

impl Items<'_> {
    fn toggle(&mut self, id: ToggleId, toggle: &Toggle) {
        let shape = self.resolved.shape(id);
        let name = rust_name(&toggle.name);
        if matches!(shape, Shape::Absent) && self.resolved.formula(id).is_only_c() {
            return self.absent(id, &name, "C_only");
        } else if toggle.decl.is_symbol_or_list() {
            return self.symbol_or_list(id, shape, &name);
        }
        let value = self.resolved.value_or_stand_in(id);
        let literal = value.to_string();
        match shape {
            Shape::Absent | Shape::Symbol | Shape::List(_) => return,
            Shape::None => return self.absent(id, &name, "NONE"),
            Shape::Template => self.template(id),
            Shape::Function { parameter, body, is_const } => {
                self.header(id, None);
                self.function(toggle, &name, parameter, body, is_const);
            }
            // Without `toggle-rt`, any other comes with an error.
            _ if matches!(shape, Shape::Const) || self.table.is_none() => {
                self.header(id, Some(&literal));
                let _ = write!(self.code, "pub const {name}: {} = {literal};", value.ty().rust());
            }
            Shape::Const | Shape::Fixed | Shape::Variable | Shape::Derived(_) => {
                self.header(id, Some(&literal));
                if let Shape::Derived(_) = shape {
                    self.code += allow_deprecated(&self.resolved.config);
                }
                let Constant { ty, init } =
                    Constant::new(self.resolved, id, shape, &value, &literal);
                let _ = write!(self.code, "pub const {name}: {ty} = {init};");
                if self.resolved.config.declarations[id].is_local() {
                    let _ = write!(
                        self.code,
                        "#[allow(non_upper_case_globals)]
                        static {}: __toggles::StateCell = __toggles::StateCell::new();",
                        super::constant::state_of(&toggle.name)
                    );
                }
            }
        }
        let declaration = &self.resolved.config.declarations[id];
        let is_listed = declaration.at.is_some() && self.resolved.value(id).is_some();
        if let Some(table) = self.table.as_mut().filter(|_| is_listed) {
            table.push((toggle, declaration), shape, &name, &value, &literal);
        }
    }

    /// An import of the name still works, and rustc's error at any use names the option and the board.
    fn absent(&mut self, id: ToggleId, name: &str, why: &str) {
        let ty = format!(
            "{}_is_{why}_in_{}",
            self.resolved.config.toggles[id].name,
            self.resolved.name()
        );
        let _ = write!(self.code, "#[doc(hidden)] #[allow(non_camel_case_types)] pub struct {ty};");
        self.header(id, Some(why));
        let _ = write!(self.code, "pub const {name}: {ty} = {ty};");
    }

    fn symbol_or_list(&mut self, id: ToggleId, shape: Shape<'_>, name: &str) {
        let toggle = &self.resolved.config.toggles[id];
        let outcome = self.resolved.outcome(id);
        let text = outcome.text().unwrap_or_else(|| "[]".to_owned());
        match shape {
            Shape::Template => self.template(id),
            Shape::List(ty) => {
                self.header(id, Some(&text));
                let ty = ty.rust();
                let len = outcome.entries().len();
                let _ = write!(
                    self.code,
                    "#[allow(clippy::large_const_arrays)]
                    pub const {name}: [{ty}; {len}] = {text};"
                );
            }
            // With `UART: UART`, a constant of that name would hide the HAL's item.
            _ if self.resolved.config.words_of(id).contains(&name) => {}
            _ => {
                self.header(id, Some(&text));
                let ty = "__toggles::SymbolOnlyInsideToggle";
                let _ = write!(self.code, "pub const {name}: {ty} = {ty};");
            }
        }
        if let Some(table) = &mut self.table {
            table.push_symbol_or_list((toggle, &self.resolved.config.declarations[id]), &text);
        }
    }

    /// The documentation and attributes of a toggle's item.
    fn header(&mut self, id: ToggleId, value: Option<&str>) {
        let toggle = &self.resolved.config.toggles[id];
        if self.resolved.is_hidden(id) {
            // Another crate's documentation would show the constant's value.
            self.code += "#[doc(hidden)]";
        } else {
            docs::toggle(&mut self.code, self.resolved, id, value);
        }
        if let Some(note) = &toggle.deprecated {
            let _ = write!(self.code, "#[deprecated(note = {note:?})]");
        }
        allow_any_case(&mut self.code, &toggle.name);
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
            toggle.parameters().into_iter().flatten().map(|name| format!("_{name}_")).collect();
        let coder = Coder::in_items(self.resolved, &names);
        let (result, body) = match body {
            Some(body) => (coder.type_of(body), coder.value(body)),
            None => (parameter.rust().to_owned(), "__toggles::fault()".to_owned()),
        };
        let parameters: String =
            names.iter().map(|name| format!("{name}: {},", parameter.rust())).collect();
        let constness = if is_const { "const" } else { "" };
        self.code += allow_deprecated(&self.resolved.config);
        let _ = write!(
            self.code,
            "#[allow(non_snake_case)]
            #[inline]
            #[must_use]
            pub {constness} fn {name}({parameters}) -> {result} {{
                {body}
            }}"
        );
    }

    fn template(&mut self, id: ToggleId) {
        match toggle_gate::template(self.resolved, id) {
            Some(Ok((items, value))) => {
                self.header(id, Some(&value));
                self.code += &items;
                self.code.push('\n');
            }
            Some(Err(mistake)) => self.mistakes.push(*mistake),
            None => {}
        }
    }

    fn characterizations(&mut self) {
        let code = &mut self.code;
        let config = &self.resolved.config;
        for (id, entry) in config
            .characterizations
            .iter()
            .enumerate()
            .filter(|(_, entry)| !entry.name.is_empty() && !config.sources.is_library)
        {
            docs::characterization(code, self.resolved, entry);
            allow_any_case(code, &entry.name);
            let _ = write!(code, "pub const {}: i32 = {};", rust_name(&entry.name), id + 1);
        }
        let name = self.resolved.name();
        let number = self.resolved.id + 1;
        let count = config.characterizations.len();
        let _ = write!(
            code,
            "#[doc = \"The number of the selected characterization, `{name}`.\"]
            pub const CHAR_ID: i32 = {number};
            #[doc = \"The name of the selected characterization, `{name}`.\"]
            pub const CHAR_NAME: &str = \"{name}\";
            #[doc = \"How many characterizations there are.\"]
            pub const NUM_CHAR_IDS: i32 = {count};"
        );
    }

    fn registry(&mut self) {
        let Some(table) = &self.table else { return };
        self.code += allow_deprecated(&self.resolved.config);
        self.code += "
            #[doc = \"Every toggle that has a value, by name.\"]
            pub const TOGGLES: __toggles::Registry = ";
        table.write(&mut self.code);
        if self.resolved.testing || self.resolved.is_broken {
            self.code += "
                #[doc = \"Gives every toggle its initial value; in an isolated thread, only its own copy.\"]
                pub fn testing_reset_toggles() {
                    TOGGLES.reset();
                }
                __toggles::with_std! {{
                    #[doc = \"Gives this thread a private copy of every toggle, at its initial value, \
                        until the result is dropped.\"]
                    pub fn isolate_toggles() -> __toggles::Isolation {
                        __toggles::isolate()
                    }
                } {}}";
        }
    }
}

/// Only where it is needed, since a crate may forbid that lint.
pub(super) fn allow_deprecated(config: &Config) -> &'static str {
    let is_needed = config.toggles.iter().any(|toggle| toggle.deprecated.is_some());
    if is_needed {
        "#[allow(deprecated)]"
    } else {
        ""
    }
}

fn allow_any_case(code: &mut String, name: &str) {
    if name.contains(char::is_lowercase) {
        *code += "#[allow(non_upper_case_globals)]";
    }
}
