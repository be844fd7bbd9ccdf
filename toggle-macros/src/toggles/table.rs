//! Writes the registry's table. `toggle-rt` reads it, and describes the format.

use std::fmt::Write;

use toggle_model::{Decl, Declaration, Shape, Toggle, Value};

#[derive(Default)]
pub(super) struct Table {
    entries: String,
    /// References to the handles that can change.
    live: String,
    /// References to those that are `LOCAL`, and the constants that they refer to.
    locals: String,
    local_items: String,
}

impl Table {
    pub(super) fn push(
        &mut self,
        (toggle, declaration): (&Toggle, &Declaration),
        shape: Shape<'_>,
        item: &str,
        value: &Value,
        literal: &str,
    ) {
        let mode = match shape {
            Shape::Derived(_) => 1,
            Shape::Variable if !toggle.decl.is_var() => 2,
            Shape::Variable if declaration.is_local() => 4,
            Shape::Variable => 3,
            _ => 0,
        };
        let handle = match declaration.rollout() {
            _ if mode == 0 => String::new(),
            Some(_) => format!("{item}.__handle(),"),
            None => format!("&{item},"),
        };
        if mode == 4 {
            let (name, code) = (&toggle.name, value.ty() as u8);
            let _ = write!(
                self.local_items,
                "#[allow(non_upper_case_globals)] const __LOCAL_{name}: __toggles::Local =
                    __toggles::Local::new({name:?}, {code}, &{}, {handle});",
                super::constant::state_of(name)
            );
            let _ = write!(self.locals, "&__LOCAL_{name},");
            let _ = write!(self.live, "&__LOCAL_{name},");
        } else {
            self.live += &handle;
        }
        let initial = match value {
            Value::Text(text) => text,
            _ => literal,
        };
        self.entry((toggle, declaration), value.ty() as usize, mode, initial);
    }

    pub(super) fn push_symbol_or_list(
        &mut self,
        (toggle, declaration): (&Toggle, &Declaration),
        text: &str,
    ) {
        let code = match toggle.decl {
            Decl::Symbol => 15,
            Decl::SymbolList => 16,
            _ => 17,
        };
        self.entry((toggle, declaration), code, 0, text);
    }

    /// `code` is that of a `toggle_rt::Type`.
    fn entry(
        &mut self,
        (toggle, declaration): (&Toggle, &Declaration),
        code: usize,
        mode: usize,
        initial: &str,
    ) {
        let category = match declaration.lifetime.category {
            Some(category) => category as usize + 1,
            None => 0,
        };
        self.number(code, 0);
        self.number(category, 0);
        self.number(mode, 0);
        self.number(toggle.name.len(), 0);
        self.number(declaration.brief.len(), 0);
        self.number(initial.len(), 0);
        self.entries += &toggle.name;
        if super::docs::is_plain(&declaration.brief) {
            self.entries += &declaration.brief;
        } else {
            self.entries += &declaration.brief.replace(['\n', '\r'], " ");
        }
        self.entries += initial;
    }

    /// `offset` is 32 if more digits follow, else 0.
    fn number(&mut self, n: usize, offset: u8) {
        if n >= 32 {
            self.number(n / 32, 32);
        }
        self.entries.push((b'0' + offset + (n % 32) as u8) as char);
    }

    pub(super) fn write(&self, code: &mut String) {
        let Self { entries, live, locals, local_items } = self;
        let _ = write!(
            code,
            "{{ {local_items} __toggles::Registry::__new({entries:?}, &[{live}], &[{locals}]) }};"
        );
    }
}
