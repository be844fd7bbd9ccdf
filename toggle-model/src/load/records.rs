//! `RECORD` and `RECORD_LIST`, which come down to ordinary options.
//!
//! The field `TX` of `UART` is the option `UART_TX`, and `UART` itself only says whether the record
//! is there. In a list of records each field is a list, and the record's name is their length.

use super::fields::{self, Reporter};
use super::formula::Reading;
use crate::config::declaration::Details;
use crate::config::formula::Body;
use crate::diagnostic::clip;
use crate::expr::{Expr, ExprKind};
use crate::keys::{Key, toggle as keys};
use crate::read::{Field, Node, Scalar};
use crate::{
    Config, Decl, Declaration, Formula, Kind, RecordField, Setting, Storage, Structure, Toggle,
    ToggleId, did_you_mean, limits,
};

fn line(key: Key, at: usize, text: &str) -> Field {
    let scalar = |text: &str| Scalar { text: text.to_owned(), at, verbatim: false };
    Field { key: scalar(key.name), value: Node::Scalar(scalar(text)), layer: 0 }
}

fn take(entry: &mut Vec<Field>, key: Key) -> Option<Field> {
    let index = entry.iter().position(|field| key.is(&field.key.text))?;
    let field = entry.remove(index);
    // What `<<` brings besides is hidden.
    entry.retain(|other| other.layer == field.layer || !key.is(&other.key.text));
    Some(field)
}

/// What only a record's entry has. The rest of it is read as that of any toggle.
pub(super) struct RecordKeys {
    pub(super) default: Option<Field>,
    pub(super) fields: Option<Field>,
}

impl RecordKeys {
    /// `None` if the entry is no record.
    pub(super) fn take_from(entry: &mut Vec<Field>) -> Option<Self> {
        Decl::parse(fields::label(entry, keys::DECL)?.trim()).filter(|decl| decl.is_record())?;
        let default = take(entry, keys::DEFAULT);
        entry.extend(default.iter().map(|default| line(keys::DEFAULT, default.key.at, "NONE")));
        Some(Self { default, fields: take(entry, keys::FIELDS) })
    }
}

/// For each of a record's `FIELDS`, the entry of its option.
pub(super) fn field_entries(
    config: &Config,
    record: ToggleId,
    fields: Option<Field>,
    reporter: &mut Reporter<'_>,
) -> Vec<Vec<Field>> {
    let (name, declaration) = (&config.toggles[record].name, &config.declarations[record]);
    let declared = match fields {
        Some(Field { value: Node::Map(declared), .. }) if !declared.is_empty() => declared,
        _ => {
            let at = declaration.at.unwrap_or(0);
            let help = "add a line such as `FIELDS: {PORT: SYMBOL, BAUD: MACRO_UINT32}`";
            reporter.error(at..at + name.len(), "a record needs a map of `FIELDS`", help);
            return Vec::new();
        }
    };
    let entry_of = |Field { key, value, .. }: Field| {
        let mut entry = match value {
            Node::Map(entry) => entry,
            value => vec![Field { value, ..line(keys::DECL, key.at, "") }],
        };
        let kind = if declaration.kind() == Kind::Option { "OPTION" } else { "VALUE" };
        entry.push(line(keys::NAME, key.at, &format!("{name}_{}", key.text.trim())));
        entry.push(line(keys::TYPE, key.at, kind));
        if !entry.iter().any(|field| keys::BRIEF.is(&field.key.text)) {
            entry.push(line(keys::BRIEF, key.at, &declaration.brief));
        }
        entry
    };
    declared.into_iter().map(entry_of).collect()
}

/// Makes a field of a toggle that was read from one of [`field_entries`]. Gives its own `DEFAULT`.
pub(super) fn adopt(
    toggle: &mut Toggle,
    declaration: &mut Declaration,
    (record, decl): (ToggleId, Decl),
    reporter: &mut Reporter<'_>,
) -> Formula {
    let at = declaration.at.unwrap_or(0);
    let is_in_list = decl == Decl::RecordList;
    let is_plain = matches!(toggle.decl, Decl::Typed(Storage::Macro | Storage::Const, _))
        || toggle.decl.is_symbol_or_list();
    if !is_plain || toggle.parameters().is_some() {
        let message = "a field is a symbol, a list, or of a `MACRO_` or `CONST_` type";
        reporter.error(at..at, message, "change its `DECL`");
        toggle.decl = Decl::Symbol;
    } else if is_in_list
        && (toggle.is_optional
            || declaration.env().is_some()
            || declaration.templates.rust.is_some())
    {
        let message = "in a list of records, a field has no `OPTIONAL`, `ENV` or `RUST`";
        reporter.error(at..at, message, "delete that");
    }
    toggle.structure = Structure::Field(RecordField { record, decl: toggle.decl, is_in_list });
    if !is_in_list {
        return declaration.default.clone();
    }
    toggle.decl = match toggle.decl {
        Decl::Symbol => Decl::SymbolList,
        Decl::Typed(storage, ty) => Decl::List(storage, ty),
        list => list,
    };
    std::mem::replace(&mut declaration.default, Formula::list(Vec::new(), at))
}

impl Config {
    pub(super) fn push_field(&mut self, record: ToggleId, field: ToggleId, default: Formula) {
        if let Structure::Record(fields) = &mut self.names_mut().toggles[record].structure {
            fields.push(field);
        }
        if let Details::Record { field_defaults, .. } = &mut self.declarations[record].details {
            field_defaults.push(default);
        }
    }

    /// The record of a field, and its place there. Fields follow their record.
    fn place_in_record(&self, field: ToggleId) -> (ToggleId, usize) {
        let record = self.toggles[field].field().map_or(0, |field| field.record);
        (record, field - record - 1)
    }

    /// A field's own `DEFAULT`.
    pub(super) fn field_default(&self, field: ToggleId) -> &Formula {
        let (record, index) = self.place_in_record(field);
        &self.declarations[record].field_defaults()[index]
    }

    pub(super) fn set_field_default(&mut self, field: ToggleId, default: Formula) {
        let (record, index) = self.place_in_record(field);
        if let Details::Record { field_defaults, .. } = &mut self.declarations[record].details {
            field_defaults[index] = default;
        }
    }

    /// The settings that a record's line stands for, its own first. One counts as merged if an alias
    /// or a `<<` within the line brings it.
    pub(super) fn read_record(
        &self,
        id: ToggleId,
        Field { key, value, .. }: Field,
        is_setting: bool,
        reporter: &mut Reporter<'_>,
    ) -> Vec<Setting> {
        let record = &self.toggles[id];
        let fields = record.fields();
        let own = |body, text: &str| {
            Formula::new(Scalar { text: text.to_owned(), at: key.at, verbatim: false }, body)
        };
        let with_fields = |own: Option<Formula>, formulas: Vec<Option<Formula>>| {
            let implied = fields.iter().zip(formulas).map(|(&field, formula)| Setting {
                is_implied: true,
                ..Setting::new(field, key.at, formula)
            });
            [Setting::new(id, key.at, own)].into_iter().chain(implied).collect()
        };
        match (value, record.decl) {
            (Node::Invalid, _) => {}
            _ if fields.is_empty() => {}
            (Node::Scalar(text), _) if text.text.trim().is_empty() && is_setting => {
                return with_fields(None, vec![None; fields.len()]);
            }
            (Node::Scalar(text), Decl::Record) if text.text.trim() == "NONE" => {
                let defaults = self.declarations[id].field_defaults().iter().cloned().map(Some);
                return with_fields(Some(own(Body::Absent, "NONE")), defaults.collect());
            }
            (Node::Map(given), Decl::Record) => {
                let mut settings = self.read_fields(id, given, is_setting, reporter);
                // An alias has the offsets of its anchor, which stands earlier.
                settings.iter_mut().for_each(|setting| setting.is_merged |= setting.at < key.at);
                settings.insert(0, Setting::new(id, key.at, Some(Formula::present(key.at))));
                return settings;
            }
            (Node::List(rows), Decl::RecordList) if rows.len() <= limits::LIST_ENTRIES => {
                let text = format!("LEN({})", self.toggles[fields[0]].name);
                let expr = Expr { kind: ExprKind::Length(fields[0]), span: 0..text.len() };
                let length = Formula { reads: vec![fields[0]], ..own(Body::Expr(expr), &text) };
                return with_fields(
                    Some(length),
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
        with_fields(Some(own(Body::Invalid, "")), vec![Some(Formula::invalid()); fields.len()])
    }

    /// What the keys of one record set.
    fn read_fields(
        &self,
        id: ToggleId,
        given: Vec<Field>,
        is_setting: bool,
        reporter: &mut Reporter<'_>,
    ) -> Vec<Setting> {
        let record = &self.toggles[id];
        let short_name = |&field: &ToggleId| &self.toggles[field].name[record.name.len() + 1..];
        let names: Vec<&str> = record.fields().iter().map(short_name).collect();
        let mut read: Vec<(usize, Setting)> = Vec::new();
        for line in given {
            let key = line.key.text.trim();
            let in_any_case = || names.iter().position(|name| name.eq_ignore_ascii_case(key));
            let Some(index) = names.iter().position(|name| *name == key).or_else(in_any_case)
            else {
                let otherwise = format!("its fields are {}", names.join(", "));
                let help = did_you_mean(key, &mut names.iter().copied(), &otherwise);
                let message = format!("`{}` has no field `{}`", record.name, clip(key));
                reporter.error(line.key.span(), message, help);
                continue;
            };
            let (field, at, layer) = (record.fields()[index], line.key.at, line.layer);
            if let Some((layer, first)) = read.iter().find(|(_, other)| other.toggle == field) {
                reporter.repeated(&line, first.at, *layer);
                continue;
            }
            let formula = Reading { is_setting, ..Reading::of(self, field).in_record() }
                .read_line(line, reporter);
            read.push((
                layer,
                Setting { is_merged: layer > 0, ..Setting::new(field, at, formula) },
            ));
        }
        read.into_iter().map(|(_, setting)| setting).collect()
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
        let mut columns = vec![Vec::new(); record.fields().len()];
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
                    let message = format!("an entry of `{}` is no record", record.name);
                    reporter.error(at..at + record.name.len(), message, help);
                    continue;
                }
            };
            for (column, &field) in columns.iter_mut().zip(record.fields()) {
                let own = given.iter_mut().find(|setting| setting.toggle == field);
                let own = own.and_then(|setting| setting.formula.take());
                let mut formula = own.unwrap_or_else(|| self.field_default(field).clone());
                if matches!(formula.body, Body::Missing) {
                    let name = &self.toggles[field].name[record.name.len() + 1..];
                    let help = "add it, or give the field a `DEFAULT`";
                    reporter.error(start..start, format!("this record has no `{name}`"), help);
                    formula.body = Body::Invalid;
                }
                column.push(formula);
            }
        }
        let list = |column: Vec<Formula>| {
            if column.iter().all(Formula::is_parsed) {
                Formula::list(column, at)
            } else {
                Formula::invalid()
            }
        };
        columns.into_iter().map(list).map(Some).collect()
    }
}
