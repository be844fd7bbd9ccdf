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
    Characterization, Config, Decl, Formula, Kind, Outcome, PointerWidth, RecordField, Resolved,
    Sources, Toggle, ToggleId, Type,
};

// The kinds of formula.
const TEXT: usize = 0;
const LIST: usize = 1;
const ABSENT: usize = 2;
const PRESENT: usize = 3;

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

    fn formula(&mut self, formula: &Formula) {
        self.text(&formula.scalar.text);
        match &formula.body {
            Body::List(entries) => {
                self.number(LIST);
                self.formulas(entries);
            }
            Body::Absent | Body::OnlyC | Body::Missing => self.number(ABSENT),
            Body::Present => self.number(PRESENT),
            _ => self.number(TEXT),
        }
    }

    fn formulas(&mut self, formulas: &[Formula]) {
        self.number(formulas.len());
        formulas.iter().for_each(|formula| self.formula(formula));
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

    fn formula(&mut self) -> Option<Formula> {
        let text = self.text()?.to_owned();
        Some(match self.number()? {
            LIST => Formula::list(self.formulas()?, 0),
            ABSENT => unparsed(text, Body::Absent),
            PRESENT => unparsed(text, Body::Present),
            _ => unparsed(text, Body::Opaque),
        })
    }

    fn formulas(&mut self) -> Option<Vec<Formula>> {
        (0..self.number()?).map(|_| self.formula()).collect()
    }
}

fn unparsed(text: String, body: Body) -> Formula {
    Formula::new(Scalar { text, ..Scalar::default() }, body)
}

impl Resolved {
    /// Everything that conditions and the values of tests are evaluated from.
    pub fn pack(&self) -> String {
        self.pack_rows(&[])
    }

    /// The board as a copy of `#[toggle_each]` sees it. Each of `rows` is a list of records and an
    /// index, and the fields of that list are those of that one record.
    pub fn in_rows(&self, rows: &[(ToggleId, usize)]) -> Option<Self> {
        Self::unpack(&self.pack_rows(rows))
    }

    fn pack_rows(&self, rows: &[(ToggleId, usize)]) -> String {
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
            self.pack_toggle(id, rows, &mut writer);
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

    fn pack_toggle(&self, id: ToggleId, rows: &[(ToggleId, usize)], writer: &mut Writer) {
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
            is_optional,
            field,
            // Its fields name it.
            fields: _,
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
            is_local: _,
            env: _,
            pool: _,
            build: _,
        } = &self.config.toggles[id];
        let row = field.as_ref().and_then(|field| match &self.formula(id).body {
            Body::List(all) => Some((
                &field.decl,
                all.get(rows.iter().find(|(list, _)| *list == field.record)?.1)?,
            )),
            _ => None,
        });
        // In a row, the first field no longer has the length of its list of records.
        let length = self
            .value(id)
            .filter(|_| *decl == Decl::RecordList)
            .map(|length| unparsed(length.to_string(), Body::Opaque));
        let (decl, formula) = row.unwrap_or((decl, length.as_ref().unwrap_or(self.formula(id))));
        let is_text_variable = decl.is_var() && decl.ty() == Some(Type::CharArray);
        let has_rules = rules.is_some() || is_text_variable;
        writer.text(name);
        writer.number(decl.index());
        writer.formula(formula);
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
            *is_optional,
            field.is_some(),
        ]);
        if let Some(field) = field {
            writer.number(field.record);
            writer.number(field.decl.index());
            writer.flags(&[field.is_in_list && row.is_none()]);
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
            if let Some(field) = &toggle.field {
                config.toggles.get_mut(field.record)?.fields.push(id);
            }
            config.push_toggle(toggle);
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
    let mut formula = reader.formula()?;
    let [is_value, is_handle, follows_var, rust, deprecated, rest @ ..] = reader.flags::<11>()?;
    let [parameters, rules, is_opaque, failed, is_optional, is_field] = rest;
    opaque.push(is_opaque);
    if failed {
        formula.body = Body::Invalid;
    }
    let mut toggle = Toggle {
        kind: if is_value { Kind::Value } else { Kind::Option },
        decl,
        is_handle,
        follows_var,
        is_optional,
        rust: rust.then(Default::default),
        deprecated: deprecated.then(String::new),
        ..plain_toggle(name, formula, String::new())
    };
    if is_field {
        let record = reader.number()?;
        let decl = Decl::from_index(reader.number()?)?;
        let [is_in_list] = reader.flags()?;
        toggle.field = Some(RecordField {
            record,
            decl,
            is_in_list,
            default: unparsed(String::new(), Body::Missing),
        });
    }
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
