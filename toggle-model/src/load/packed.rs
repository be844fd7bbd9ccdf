//! One characterization as text that needs no file: what gates must know of it.
//!
//! It holds the formulas in force, so [`Resolved::unpack`] gets its values from the same evaluator.
//! The text is never stored, and only the version that wrote it reads it.

use std::fmt::{Display, Write};
use std::sync::Arc;

use super::defaults::plain_toggle;
use crate::config::{Body, Rules};
use crate::diagnostic::report::Report;
use crate::expr::{Operand, Referent};
use crate::read::Scalar;
use crate::{
    Characterization, Config, Decl, Formula, Kind, Outcome, PointerWidth, Resolved, Sources,
    Toggle, ToggleId, Type,
};

#[derive(Default)]
struct Writer(String);

impl Writer {
    fn number(&mut self, number: impl Display) {
        let _ = write!(self.0, "{number} ");
    }

    fn flags(&mut self, flags: &[bool]) {
        self.number(flags.iter().rev().fold(0, |bits, &flag| bits * 2 + u32::from(flag)));
    }

    fn text(&mut self, text: &str) {
        self.number(text.len());
        self.0 += text;
    }

    fn texts<'a>(&mut self, texts: impl ExactSizeIterator<Item = &'a str>) {
        self.number(texts.len());
        texts.for_each(|text| self.text(text));
    }

    fn formulas(&mut self, formulas: &[Formula]) {
        self.texts(formulas.iter().map(|formula| formula.scalar.text.as_str()));
    }
}

struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn number(&mut self) -> Option<usize> {
        let (digits, rest) = self.0.split_once(' ')?;
        self.0 = rest;
        digits.parse().ok()
    }

    fn flags<const N: usize>(&mut self) -> Option<[bool; N]> {
        let bits = self.number()?;
        Some(std::array::from_fn(|index| bits >> index & 1 == 1))
    }

    fn text(&mut self) -> Option<&'a str> {
        let len = self.number()?;
        let (text, rest) = self.0.split_at_checked(len)?;
        self.0 = rest;
        Some(text)
    }

    fn texts(&mut self) -> Option<Vec<String>> {
        (0..self.number()?).map(|_| self.text().map(str::to_owned)).collect()
    }

    fn formulas(&mut self) -> Option<Vec<Formula>> {
        Some(self.texts()?.into_iter().map(|text| unparsed(text, Body::Opaque)).collect())
    }
}

fn unparsed(text: String, body: Body) -> Formula {
    Formula::new(Scalar { text, ..Scalar::default() }, body)
}

impl Resolved {
    /// Everything that conditions and the values of tests are evaluated from.
    pub fn pack(&self) -> String {
        let config = &self.config;
        let mut writer = Writer::default();
        writer.flags(&[config.incomplete]);
        writer.number(self.width as u8);
        writer.number(self.id);
        writer.texts(config.characterizations.iter().map(|entry| entry.name.as_str()));
        writer.text(&String::from_iter(
            config.characterizations.iter().map(|entry| if entry.is_in_folder { 'f' } else { '-' }),
        ));
        // The options of dependencies come last.
        let count =
            config.toggles.iter().take_while(|toggle| toggle.dependency().is_none()).count();
        writer.number(count);
        for id in 0..count {
            self.pack_toggle(id, &mut writer);
        }
        let mut hidden = Vec::from_iter(&self.hidden);
        hidden.sort();
        writer.number(hidden.len());
        for (id, variable) in hidden {
            writer.number(id);
            writer.text(variable);
        }
        writer.0
    }

    fn pack_toggle(&self, id: ToggleId, writer: &mut Writer) {
        // No `..`: a new field does not compile until it is packed or passed over here.
        let Toggle {
            name,
            parameters,
            kind,
            decl,
            rust,
            deprecated,
            rules,
            is_handle,
            follows_var,
            // The formula in force and `words_of` take their place.
            default: _,
            operands: _,
            // No gate reads these.
            at: _,
            brief: _,
            description: _,
            h: _,
            c: _,
            test_assign: _,
            undefined: _,
            category: _,
            owner: _,
            expires: _,
            rollout: _,
            env: _,
            build: _,
        } = &self.config.toggles[id];
        let is_text_variable = decl.is_var() && decl.ty() == Some(Type::CharArray);
        let has_rules = rules.is_some() || is_text_variable;
        writer.text(name);
        writer.number(decl.index());
        writer.text(&self.formula(id).scalar.text);
        writer.flags(&[
            *kind == Kind::Value,
            *is_handle,
            *follows_var,
            rust.is_some(),
            deprecated.is_some(),
            parameters.is_some(),
            has_rules,
            matches!(self.outcome(id), Outcome::Opaque),
            matches!(self.outcome(id), Outcome::Failed),
            matches!(self.formula(id).body, Body::List(_)),
        ]);
        if let Body::List(entries) = &self.formula(id).body {
            writer.formulas(entries);
        }
        if decl.has_words() {
            writer.texts(self.config.words_of(id).into_iter());
        }
        if let Some(parameters) = parameters {
            let setting = self.origin(id).map(|origin| origin.setting(&self.config));
            let renamed = setting.and_then(|setting| setting.parameters.as_ref());
            writer.texts(renamed.unwrap_or(parameters).iter().map(String::as_str));
        }
        if has_rules {
            let none = Rules::default();
            let Rules { min, max, choices, max_len, requires: _ } =
                rules.as_deref().unwrap_or(&none);
            writer.formulas(min.as_slice());
            writer.formulas(max.as_slice());
            writer.formulas(choices);
            // The other characterizations, which size a variable, stay behind.
            let max_len = if is_text_variable { Some(self.capacity(id)) } else { *max_len };
            writer.number(max_len.map_or(0, |len| len + 1));
        }
    }

    /// The reverse of [`Self::pack`]. Its other characterizations have only their names.
    pub fn unpack(packed: &str) -> Option<Self> {
        let mut reader = Reader(packed);
        let [incomplete] = reader.flags()?;
        let width = PointerWidth::parse(&reader.number()?.to_string())?;
        let id = reader.number()?;
        let mut config = Config { incomplete, ..Config::default() };
        for (name, number) in reader.texts()?.into_iter().zip(1..) {
            config.referents.insert(name.clone(), Referent::Number(number));
            config.characterizations.push(Characterization { name, ..Default::default() });
        }
        for (entry, mark) in config.characterizations.iter_mut().zip(reader.text()?.chars()) {
            entry.is_in_folder = mark == 'f';
        }
        config.declare_built_ins();
        let mut is_opaque = Vec::new();
        for id in 0..reader.number()? {
            let toggle = unpack_toggle(&mut reader, &mut is_opaque)?;
            config.referents.insert(toggle.name.clone(), Referent::Toggle(id));
            config.has_symbols |= toggle.decl.is_symbol_or_list();
            config.toggles.push(toggle);
        }
        let sources = Sources::default();
        for id in (0..config.toggles.len()).filter(|&id| !is_opaque[id]) {
            config.parse_toggle(id, &sources, &mut Report::default());
        }
        config.characterizations.get(id)?;
        let mut resolved = Arc::new(config).resolve(id, width).0;
        for _ in 0..reader.number()? {
            resolved.hidden.insert(reader.number()?, reader.text()?.to_owned());
        }
        Some(resolved)
    }
}

fn unpack_toggle(reader: &mut Reader<'_>, opaque: &mut Vec<bool>) -> Option<Toggle> {
    let name = reader.text()?.to_owned();
    let decl = Decl::from_index(reader.number()?)?;
    let text = reader.text()?.to_owned();
    let [is_value, is_handle, follows_var, rust, deprecated, rest @ ..] = reader.flags::<10>()?;
    let [parameters, rules, is_opaque, failed, is_list] = rest;
    opaque.push(is_opaque);
    let formula = match is_list.then(|| reader.formulas()) {
        _ if failed => unparsed(text, Body::Invalid),
        Some(entries) => Formula::list(entries?, 0),
        None => unparsed(text, Body::Opaque),
    };
    let mut toggle = Toggle {
        kind: if is_value { Kind::Value } else { Kind::Option },
        decl,
        is_handle,
        follows_var,
        rust: rust.then(Default::default),
        deprecated: deprecated.then(String::new),
        ..plain_toggle(name, formula, String::new())
    };
    if decl.has_words() {
        toggle.operands =
            reader.texts()?.into_iter().map(|word| Operand::Word(word.into())).collect();
    }
    if parameters {
        toggle.parameters = Some(reader.texts()?);
    }
    if rules {
        toggle.rules = Some(Box::new(Rules {
            min: reader.formulas()?.pop(),
            max: reader.formulas()?.pop(),
            choices: reader.formulas()?,
            requires: None,
            max_len: reader.number()?.checked_sub(1),
        }));
    }
    Some(toggle)
}
