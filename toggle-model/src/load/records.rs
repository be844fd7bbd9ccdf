//! `RECORD` and `RECORD_LIST`, which come down to ordinary options.
//!
//! The field `TX` of `UART` is the option `UART_TX`, and `UART` itself only says whether the record
//! is there. In a list of records each field is a list, and the record's name is their length.

use super::fields::{self, Reporter};
use super::formula::Reading;
use crate::config::Body;
use crate::diagnostic::clip;
use crate::expr::{Expr, ExprKind};
use crate::read::{Field, Node, Scalar};
use crate::{
    Config, Decl, Formula, Kind, RecordField, Setting, Storage, Toggle, ToggleId, did_you_mean,
    limits,
};

fn line(key: &str, at: usize, text: &str) -> Field {
    let scalar = |text: &str| Scalar { text: text.to_owned(), at, verbatim: false };
    Field { key: scalar(key), value: Node::Scalar(scalar(text)), layer: 0 }
}

fn take(entry: &mut Vec<Field>, key: &str) -> Option<Field> {
    let index =
        entry.iter().position(|field| fields::position(&field.key.text, &[key]).is_some())?;
    Some(entry.remove(index))
}

/// What only a record's entry has. The rest of it is read as that of any toggle.
pub(super) struct Declaration {
    pub(super) default: Option<Field>,
    fields: Option<Field>,
}

impl Declaration {
    /// `None` if the entry is no record.
    pub(super) fn take_from(entry: &mut Vec<Field>) -> Option<Self> {
        Decl::parse(fields::label(entry, "DECL")?.trim()).filter(|decl| decl.is_record())?;
        let default = take(entry, "DEFAULT");
        entry.extend(default.iter().map(|default| line("DEFAULT", default.key.at, "NONE")));
        Some(Self { default, fields: take(entry, "FIELDS") })
    }

    /// For each field, the entry of its option, and whether it has a `DEFAULT`.
    pub(super) fn entries(
        &mut self,
        record: &Toggle,
        reporter: &mut Reporter<'_>,
    ) -> Vec<(Vec<Field>, bool)> {
        let at = record.at.unwrap_or(0);
        let declared = match self.fields.take() {
            Some(Field { value: Node::Map(declared), .. }) if !declared.is_empty() => declared,
            _ => {
                let help = "add a line such as `FIELDS: {PORT: SYMBOL, BAUD: MACRO_UINT32}`";
                reporter.error(
                    at..at + record.name.len(),
                    "a record needs a map of `FIELDS`",
                    help,
                );
                return Vec::new();
            }
        };
        let entry_of = |Field { key, value, .. }: Field| {
            let mut entry = match value {
                Node::Map(entry) => entry,
                value => vec![Field { value, ..line("DECL", key.at, "") }],
            };
            let has = |entry: &[Field], key| {
                entry.iter().any(|field| fields::position(&field.key.text, &[key]).is_some())
            };
            let has_default = has(&entry, "DEFAULT");
            let kind = if record.kind == Kind::Option { "OPTION" } else { "VALUE" };
            entry.push(line("NAME", key.at, &format!("{}_{}", record.name, key.text.trim())));
            entry.push(line("TYPE", key.at, kind));
            for (field, text) in [("DEFAULT", ""), ("BRIEF", &record.brief)] {
                entry.extend((!has(&entry, field)).then(|| line(field, key.at, text)));
            }
            (entry, has_default)
        };
        declared.into_iter().map(entry_of).collect()
    }
}

/// Makes a field of a toggle that was read from one of [`Declaration::entries`].
pub(super) fn adopt(
    toggle: &mut Toggle,
    (record, decl): (ToggleId, Decl),
    has_default: bool,
    reporter: &mut Reporter<'_>,
) {
    let at = toggle.at.unwrap_or(0);
    let is_in_list = decl == Decl::RecordList;
    let is_plain = matches!(toggle.decl, Decl::Typed(Storage::Macro | Storage::Const, _))
        || toggle.decl.is_symbol_or_list();
    if !is_plain || toggle.parameters.is_some() {
        reporter.error(
            at..at,
            "a field is a symbol, a list, or of a `MACRO_` or `CONST_` type",
            "change its `DECL`",
        );
        toggle.decl = Decl::Symbol;
    } else if is_in_list && (toggle.is_optional || toggle.env.is_some() || toggle.rust.is_some()) {
        reporter.error(
            at..at,
            "in a list of records, a field has no `OPTIONAL`, `ENV` or `RUST`",
            "delete that",
        );
    }
    if !has_default {
        toggle.default.body = Body::Missing;
    }
    toggle.field = Some(RecordField {
        record,
        decl: toggle.decl,
        is_in_list,
        default: toggle.default.clone(),
    });
    if is_in_list {
        toggle.default = Formula::list(Vec::new(), at);
        toggle.decl = match toggle.decl {
            Decl::Symbol => Decl::SymbolList,
            Decl::Typed(storage, ty) => Decl::List(storage, ty),
            list => list,
        };
    }
}

impl Config {
    /// The settings that a record's line stands for, its own first.
    pub(super) fn read_record(
        &self,
        id: ToggleId,
        line: Field,
        is_setting: bool,
        reporter: &mut Reporter<'_>,
    ) -> Vec<Setting> {
        let record = &self.toggles[id];
        let Field { key, value, layer } = line;
        let setting = |toggle, formula, is_implied| Setting {
            toggle,
            at: key.at,
            is_merged: layer > 0,
            is_implied,
            formula,
            parameters: None,
        };
        let own = |body, text: &str| {
            let formula =
                Formula::new(Scalar { text: text.to_owned(), at: key.at, verbatim: false }, body);
            setting(id, Some(formula), false)
        };
        let with_fields = |own: Setting, formulas: Vec<Option<Formula>>| {
            let fields = record
                .fields
                .iter()
                .zip(formulas)
                .map(|(&field, formula)| setting(field, formula, true));
            [own].into_iter().chain(fields).collect()
        };
        let fields = record.fields.iter().filter_map(|&field| self.toggles[field].field.as_ref());
        match (value, record.decl) {
            (Node::Invalid, _) => {}
            _ if record.fields.is_empty() => {}
            (Node::Scalar(text), _) if text.text.trim().is_empty() && is_setting => {
                return with_fields(setting(id, None, false), vec![None; record.fields.len()]);
            }
            (Node::Scalar(text), Decl::Record) if text.text.trim() == "NONE" => {
                return with_fields(
                    own(Body::Absent, "NONE"),
                    fields.map(|field| Some(field.default.clone())).collect(),
                );
            }
            (Node::Map(given), Decl::Record) => {
                let given = self.read_fields(id, given, is_setting, reporter).into_iter();
                let given = given
                    .map(|(field, at, formula)| Setting { at, ..setting(field, formula, false) });
                return [own(Body::Present, "{}")].into_iter().chain(given).collect();
            }
            (Node::List(rows), Decl::RecordList) if rows.len() <= limits::LIST_ENTRIES => {
                let first = record.fields[0];
                let text = format!("LEN({})", self.toggles[first].name);
                let mut length = own(
                    Body::Expr(Expr { kind: ExprKind::Length(first), span: 0..text.len() }),
                    &text,
                );
                length.formula.iter_mut().for_each(|formula| formula.reads = vec![first]);
                return with_fields(
                    length,
                    self.read_rows(id, rows, (key.at, is_setting), reporter),
                );
            }
            (_, Decl::Record) => {
                let help = "write it as `{FIELD: value}`, or `NONE`";
                reporter.error(key.span(), format!("`{}` takes a record", record.name), help);
            }
            _ => {
                let message = format!(
                    "`{}` takes a list of up to {} records",
                    record.name,
                    limits::LIST_ENTRIES
                );
                reporter.error(key.span(), message, "write it as `[{FIELD: value}]`, or `[]`");
            }
        }
        let invalid = Formula::new(Scalar::default(), Body::Invalid);
        with_fields(own(Body::Invalid, ""), vec![Some(invalid); record.fields.len()])
    }

    /// For each key of one record, its field, its offset and its value, if it has one.
    fn read_fields(
        &self,
        id: ToggleId,
        given: Vec<Field>,
        is_setting: bool,
        reporter: &mut Reporter<'_>,
    ) -> Vec<(ToggleId, usize, Option<Formula>)> {
        let record = &self.toggles[id];
        let names = Vec::from_iter(
            record.fields.iter().map(|&field| &self.toggles[field].name[record.name.len() + 1..]),
        );
        let mut read: Vec<(ToggleId, usize, Option<Formula>)> = Vec::new();
        for line in given {
            let key = line.key.text.trim();
            let Some(index) =
                names.iter().position(|name| *name == key).or(fields::position(key, &names))
            else {
                let help = did_you_mean(
                    key,
                    &mut names.iter().copied(),
                    &format!("its fields are {}", names.join(", ")),
                );
                reporter.error(
                    line.key.span(),
                    format!("`{}` has no field `{}`", record.name, clip(key)),
                    help,
                );
                continue;
            };
            let toggle = &self.toggles[record.fields[index]];
            if let Some((_, first, _)) =
                read.iter().find(|(other, ..)| *other == record.fields[index])
            {
                reporter.repeated(&line, *first, line.layer);
                continue;
            }
            let at = line.key.at;
            let decl = toggle.field.as_ref().map_or(toggle.decl, |field| field.decl);
            let reading = Reading {
                decl,
                is_whole_field: false,
                is_setting: is_setting && record.decl == Decl::Record,
                ..Reading::of(self, toggle)
            };
            read.push((record.fields[index], at, reading.read_line(line, reporter)));
        }
        read
    }

    /// The list of each field.
    fn read_rows(
        &self,
        id: ToggleId,
        rows: Vec<Node>,
        (at, is_setting): (usize, bool),
        reporter: &mut Reporter<'_>,
    ) -> Vec<Option<Formula>> {
        let record = &self.toggles[id];
        let mut columns = vec![Vec::new(); record.fields.len()];
        for row in rows {
            let (start, mut given) = match row {
                Node::Scalar(name) if is_setting && name.text.trim() == record.name => {
                    columns
                        .iter_mut()
                        .for_each(|column| column.push(Formula::new(name.clone(), Body::Earlier)));
                    continue;
                }
                Node::Map(given) => (
                    given.first().map_or(at, |line| line.key.at),
                    self.read_fields(id, given, false, reporter),
                ),
                _ => {
                    let help = "write each as `{FIELD: value}`; a board may also name the list, for what it had";
                    reporter.error(
                        at..at + record.name.len(),
                        format!("an entry of `{}` is no record", record.name),
                        help,
                    );
                    continue;
                }
            };
            for (column, &field) in columns.iter_mut().zip(&record.fields) {
                let toggle = &self.toggles[field];
                let own = given
                    .iter_mut()
                    .find(|(other, ..)| *other == field)
                    .and_then(|(.., formula)| formula.take());
                let mut formula = own.or_else(|| Some(toggle.field.as_ref()?.default.clone()));
                if let Some(missing) =
                    formula.as_mut().filter(|formula| matches!(formula.body, Body::Missing))
                {
                    let name = &toggle.name[record.name.len() + 1..];
                    reporter.error(
                        start..start,
                        format!("this record has no `{name}`"),
                        "add it, or give the field a `DEFAULT`",
                    );
                    missing.body = Body::Invalid;
                }
                column.extend(formula);
            }
        }
        let list = |column: Vec<Formula>| match column.iter().all(Formula::is_parsed) {
            true => Formula::list(column, at),
            false => Formula::new(Scalar::default(), Body::Invalid),
        };
        columns.into_iter().map(list).map(Some).collect()
    }

    /// A line for a single field also says that its record is there.
    pub(super) fn imply_records(&self, settings: &mut Vec<Setting>) {
        for index in 0..settings.len() {
            let Setting { toggle, at, formula, .. } = &settings[index];
            let Some(field) = self.toggles[*toggle].field.as_ref().filter(|_| formula.is_some())
            else {
                continue;
            };
            if settings.iter().all(|other| other.toggle != field.record) {
                let formula = Formula::new(
                    Scalar { text: "{}".to_owned(), at: *at, verbatim: false },
                    Body::Present,
                );
                settings.push(Setting {
                    toggle: field.record,
                    at: *at,
                    is_merged: false,
                    is_implied: true,
                    formula: Some(formula),
                    parameters: None,
                });
            }
        }
    }
}
