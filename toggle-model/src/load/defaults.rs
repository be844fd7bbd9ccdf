//! The entries of `defaults.yaml`.

use super::Loader;
use super::fields::{self, Given, Reporter, trimmed};
use super::formula::{Reading, boolean};
use super::records::{self, RecordKeys};
use crate::config::declaration::{Bounds, Details, Lifetime, Setters, Templates};
use crate::config::formula::Body;
use crate::diagnostic::clip;
use crate::diagnostic::report::Report;
use crate::diagnostic::suggest::{did_you_mean, suggestion};
use crate::keys::{Key, toggle as keys};
use crate::read::{Field, Node, Scalar};
use crate::{
    Category, Config, Decl, Declaration, Formula, Kind, Setting, Sources, Storage, Structure,
    Toggle, ToggleId, Type, is_identifier, limits,
};

impl Loader<'_> {
    /// Gives the `DEFAULT` of each record, which must wait until every name is declared.
    pub(super) fn declare_toggles(&mut self, entries: Vec<Vec<Field>>) -> Vec<(ToggleId, Field)> {
        let mut defaults = Vec::new();
        for mut entry in entries {
            spell_list_decl(&mut entry);
            let record = RecordKeys::take_from(&mut entry);
            if let (Some(id), Some(record)) = (self.declare_toggle(entry, None), record) {
                self.declare_fields(id, record.fields);
                defaults.extend(record.default.map(|default| (id, default)));
            }
        }
        for (name, brief) in [
            ("TESTING", "Whether test support is on."),
            ("PRODUCTION", "Whether release toggles must be off."),
        ] {
            if self.config.toggle(name).is_none() {
                let zero = Formula::new(
                    Scalar { text: "0".to_owned(), ..Scalar::default() },
                    Body::Opaque,
                );
                let toggle = Toggle::new(name.to_owned(), Decl::Untyped, Structure::Single);
                self.config.push_toggle(toggle, Declaration::new(zero, brief.to_owned()));
            }
        }
        defaults
    }

    fn declare_fields(&mut self, record: ToggleId, fields: Option<Field>) {
        let name = &self.config.toggles[record].name;
        let mut reporter = Reporter::of_toggle(self.sources, &mut self.report, name);
        for mut entry in records::field_entries(&self.config, record, fields, &mut reporter) {
            spell_list_decl(&mut entry);
            self.declare_toggle(entry, Some(record));
        }
    }

    /// `record` is given for one of its fields.
    fn declare_toggle(&mut self, entry: Vec<Field>, record: Option<ToggleId>) -> Option<ToggleId> {
        let label = fields::label(&entry, keys::NAME);
        let mut reporter = Reporter {
            sources: self.sources,
            report: &mut self.report,
            toggle: label.as_deref(),
            characterization: None,
        };
        let Some((name, mut toggle, mut declaration)) =
            read_entry(entry, record.is_some(), &mut reporter)
        else {
            self.config.names_mut().incomplete = true;
            return None;
        };
        let in_record = record.map(|record| {
            let decl = self.config.toggles[record].decl;
            (record, records::adopt(&mut toggle, &mut declaration, (record, decl), &mut reporter))
        });
        let id = self.is_free(&name).then(|| self.config.push_toggle(toggle, declaration))?;
        if let Some((record, default)) = in_record {
            self.config.push_field(record, id, default);
        }
        Some(id)
    }

    /// Gives a record and its fields what the record's `DEFAULT` says.
    pub(super) fn parse_record_default(&mut self, id: ToggleId, default: Field) {
        let name = &self.config.toggles[id].name;
        let mut reporter = Reporter::of_toggle(self.sources, &mut self.report, name);
        for Setting { toggle, formula, .. } in
            self.config.read_record(id, default, false, &mut reporter)
        {
            if let Some(formula) = formula {
                self.config.declarations[toggle].default = formula;
            }
        }
    }
}

impl Config {
    /// Parses the formulas of a toggle, which were left opaque until every name was declared.
    pub(super) fn parse_toggle(&mut self, id: ToggleId, sources: &Sources, report: &mut Report) {
        // They are taken out, since parsing reads the rest.
        let declaration = &mut self.declarations[id];
        let mut default = std::mem::replace(&mut declaration.default, Formula::invalid());
        let mut requires = declaration.requires.take();
        let mut bounds = declaration.bounds_mut().map(std::mem::take);

        let toggle = &self.toggles[id];
        let mut reporter = Reporter::of_toggle(sources, report, &toggle.name);
        let reading = Reading::of(self, id);
        reading.parse(&mut default, &mut reporter);
        let in_record = match toggle.field() {
            Some(field) if field.is_in_list => {
                let mut own = self.field_default(id).clone();
                reading.in_record().parse(&mut own, &mut reporter);
                Some(own)
            }
            Some(_) => Some(default.clone()),
            None => None,
        };
        let strict = Reading { decl: toggle.decl.entry(), allow_opaque: false, ..reading };
        if let Some(bounds) = &mut bounds {
            for formula in bounds.min.iter_mut().chain(&mut bounds.max) {
                strict.parse(formula, &mut reporter);
            }
            for choice in &mut bounds.choices {
                let is_list = |&other: &ToggleId| other != id && strict.is_list_of_these(other);
                match self.toggle(choice.text()).filter(is_list) {
                    Some(list) => (choice.body, choice.reads) = (Body::Alias(list), vec![list]),
                    None => strict.parse(choice, &mut reporter),
                }
            }
        }
        if let Some(requires) = &mut requires {
            Reading { decl: Decl::Untyped, is_condition: true, ..strict }
                .parse(requires, &mut reporter);
        }

        if let Some(own) = in_record {
            self.set_field_default(id, own);
        }
        let declaration = &mut self.declarations[id];
        (declaration.default, declaration.requires) = (default, requires);
        if let Some((slot, bounds)) = declaration.bounds_mut().zip(bounds) {
            *slot = bounds;
        }
    }
}

/// To YAML, `DECL: [u8]` is a list. This makes it text.
fn spell_list_decl(entry: &mut [Field]) {
    for field in entry.iter_mut().filter(|field| keys::DECL.is(&field.key.text)) {
        let Node::List(items) = &field.value else { continue };
        let [Node::Scalar(ty)] = &items[..] else { continue };
        let text = format!("[{}]", ty.text);
        field.value = Node::Scalar(Scalar { text, at: ty.at.saturating_sub(1), verbatim: false });
    }
}

fn read_keys(entry: Vec<Field>, reporter: &mut Reporter<'_>) -> Given {
    let mut given = Given::default();
    for field in entry {
        let key = match fields::find(keys::ALL, &field.key.text) {
            None if !matches!(field.value, Node::Invalid) => {
                let meant = reporter.unknown(&field.key, "field", keys::ALL, &[]);
                meant.and_then(|meant| fields::find(keys::ALL, meant))
            }
            known => known,
        };
        if let Some(key) = key {
            given.add(key, field, reporter);
        }
    }
    given
}

fn read_entry(
    entry: Vec<Field>,
    is_field: bool,
    reporter: &mut Reporter<'_>,
) -> Option<(Scalar, Toggle, Declaration)> {
    let start = entry[0].key.span();
    let mut given = read_keys(entry, reporter);
    let [name, default, kind, decl, brief] =
        [keys::NAME, keys::DEFAULT, keys::TYPE, keys::DECL, keys::BRIEF].map(|key| given.take(key));
    for (field, key, example) in [(&name, keys::NAME, "MY_OPTION"), (&decl, keys::DECL, "u8")] {
        if field.is_none() {
            reporter.missing(start.clone(), key, example);
        }
    }
    let [name, kind, decl, brief] =
        [name, kind, decl, brief].map(|field| reporter.scalar(field?).map(trimmed));

    let (name, mut parameters) = split_parameters(name?, reporter)?;
    let (mut decl, decl_is_known) =
        decl.map_or((Decl::Untyped, false), |decl| read_decl(&decl, reporter));
    let kind = kind.map_or(Kind::Option, |kind| read_kind(&kind, reporter));
    let default = match default {
        Some(field) if decl_is_known => {
            reporter.formula(field, decl).unwrap_or_else(Formula::invalid)
        }
        None if kind == Kind::Value && !is_field => {
            reporter.missing(start, keys::DEFAULT, "0");
            Formula::invalid()
        }
        None if decl_is_known || is_field => {
            Formula::new(Scalar { at: name.at, ..Scalar::default() }, Body::Missing)
        }
        _ => Formula::invalid(),
    };
    if let (Some(_), Decl::Typed(Storage::Var, ty)) = (&parameters, decl) {
        let message = "a parameterised toggle cannot be a `VAR`";
        reporter.error(name.span(), message, "use a `MACRO` form of `DECL`");
        decl = Decl::Typed(Storage::Macro, ty);
    }
    if (decl.is_symbol_or_list() || decl.is_record()) && parameters.take().is_some() {
        let message = "a symbol or a list cannot have parameters";
        reporter.error(name.span(), message, "leave out the parentheses");
    }
    let structure = match parameters {
        Some(parameters) => Structure::Function(parameters),
        None if decl.is_record() => Structure::Record(Vec::new()),
        None => Structure::Single,
    };
    let mut toggle = Toggle::new(name.text.clone(), decl, structure);
    let mut declaration = Declaration {
        at: Some(name.at),
        description: reporter.text(given.take(keys::DESCRIPTION)),
        templates: read_templates(&mut given, reporter),
        lifetime: read_lifetime(&mut given, reporter),
        ..Declaration::new(default, brief.map(|brief| brief.text).unwrap_or_default())
    };
    toggle.deprecated =
        reporter.text(given.take(keys::DEPRECATED)).and_then(|note| match boolean(&note) {
            Some(is_deprecated) => is_deprecated.then(|| "this toggle is being retired".to_owned()),
            None => Some(note),
        });
    // What the other keys mean depends on `DECL`.
    let given = if decl_is_known { given } else { Given::default() };
    read_details(given, kind, &mut toggle, &mut declaration, reporter);
    Some((name, toggle, declaration))
}

/// Splits `NAME(a, b)`.
pub(super) fn split_parameters(
    name: Scalar,
    reporter: &mut Reporter<'_>,
) -> Option<(Scalar, Option<Vec<String>>)> {
    if is_identifier(&name.text) {
        return Some((name, None));
    }
    let Some((head, tail)) = name.text.split_once('(') else { return Some((name, None)) };
    let list = tail.strip_suffix(')').map(str::trim);
    let parameters: Vec<String> = list
        .into_iter()
        .filter(|list| !list.is_empty())
        .flat_map(|list| list.split(','))
        .map(|parameter| parameter.trim().to_owned())
        .collect();
    let is_new = |index: usize| {
        is_identifier(&parameters[index]) && !parameters[..index].contains(&parameters[index])
    };
    if list.is_none() || parameters.len() > 127 || !(0..parameters.len()).all(is_new) {
        let message = format!("`{}` has an invalid parameter list", clip(&name.text));
        reporter.error(
            name.span(),
            message,
            "write up to 127 distinct names, as in `SIZE(cols, lines)`",
        );
        return None;
    }
    Some((Scalar { text: head.trim().to_owned(), ..name }, Some(parameters)))
}

fn read_kind(kind: &Scalar, reporter: &mut Reporter<'_>) -> Kind {
    match kind.text.to_ascii_uppercase().as_str() {
        "VALUE" => return Kind::Value,
        "OPTION" => {}
        _ => {
            let help = "write `OPTION` if a characterization may set it, else `VALUE`; the data type goes in `DECL`";
            let help = did_you_mean(&kind.text, &mut ["OPTION", "VALUE"].into_iter(), help);
            reporter.error(kind.span(), format!("unknown TYPE `{}`", clip(&kind.text)), help);
        }
    }
    Kind::Option
}

/// The `DECL`, or the best guess at it, and which of the two it is.
fn read_decl(decl: &Scalar, reporter: &mut Reporter<'_>) -> (Decl, bool) {
    if let Some(decl) = Decl::parse(&decl.text) {
        return (decl, true);
    }
    let names: Vec<String> =
        Decl::all().chain([Decl::Record, Decl::RecordList]).map(|decl| decl.to_string()).collect();
    let types: Vec<&str> = Type::all().map(Type::short).collect();
    let meant = suggestion(&decl.text, &mut names.iter().map(String::as_str));
    let upper = decl.text.to_ascii_uppercase();
    let help = match meant {
        _ if upper.starts_with("VAR_")
            && (upper.ends_with("_LIST") || upper.ends_with(']') || upper.contains("SYMBOL")) =>
        {
            "a symbol or a list is never settable; write `SYMBOL`, or `CONST_` for `VAR_`"
                .to_owned()
        }
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!(
            "write one of {}, perhaps after `VAR_` or `MACRO_`; `[u8]` for a list; or `SYMBOL`, `RECORD`, `MACRO` or `CUSTOM`",
            types.join(" ")
        ),
    };
    reporter.error(decl.span(), format!("unknown DECL `{}`", clip(&decl.text)), help);
    (meant.and_then(Decl::parse).unwrap_or(Decl::Untyped), false)
}

fn read_templates(given: &mut Given, reporter: &mut Reporter<'_>) -> Templates {
    let [h, c, test_assign] = [keys::H, keys::C, keys::TEST_ASSIGN]
        .map(|key| Some(reporter.scalar(given.take(key)?)?.text));
    let rust = filled(given.take(keys::RUST), reporter).map(|rust| (rust.text, rust.at));
    Templates { rust, h, c, test_assign, undefined: reporter.text(given.take(keys::UNDEFINED)) }
}

fn read_lifetime(given: &mut Given, reporter: &mut Reporter<'_>) -> Lifetime {
    let categories = "`release`, `experiment` (or `ab`), `ops` or `permission`";
    let date = |text: &str| is_date(text).then(|| text.to_owned());
    Lifetime {
        owner: reporter.text(given.take(keys::OWNER)),
        category: parsed(given.take(keys::CATEGORY), categories, reporter, &Category::parse),
        expires: parsed(given.take(keys::EXPIRES), "a date such as `2027-03-31`", reporter, &date),
    }
}

/// Reads the keys that only some toggles may have.
fn read_details(
    mut given: Given,
    kind: Kind,
    toggle: &mut Toggle,
    declaration: &mut Declaration,
    reporter: &mut Reporter<'_>,
) {
    declaration.build =
        super::build::read(given.take(keys::FEATURES), given.take(keys::CARGO), toggle, reporter);
    let decl = toggle.decl;
    let is_text = decl.entry().ty() == Some(Type::CharArray);
    let may_require = toggle.parameters().is_none() && decl != Decl::Custom;
    let has_value = may_require && !decl.is_record();
    let is_number = has_value && !is_text && !decl.has_words();
    let is_fixed = has_value && !decl.is_var();
    let is_option = has_value && kind == Kind::Option;
    let mut only_for = |key: Key, applies: bool, what: &str| {
        let field = given.take(key)?;
        if !applies {
            let message = format!("`{}` applies only to {what}", key.name);
            reporter.error(field.key.span(), message, "delete it, or change `DECL`");
        }
        applies.then_some(field)
    };
    let min = only_for(keys::MIN, is_number, "a number");
    let max = only_for(keys::MAX, is_number, "a number");
    let choices = only_for(keys::CHOICES, has_value, "a toggle with a value");
    let requires = only_for(keys::REQUIRES, may_require, "a toggle with a value");
    let max_len = only_for(keys::MAX_LEN, has_value && is_text, "a `CHAR_ARRAY`");
    let rollout =
        only_for(keys::ROLLOUT, is_option && decl.ty() == Some(Type::Bool), "a `BOOL` option");
    let optional = only_for(
        keys::OPTIONAL,
        is_fixed && (decl.ty().is_some() || decl.is_list() || decl == Decl::Untyped),
        "a `MACRO`, a `CONST_` type or a list; a symbol can always be `NONE`",
    );
    let unique = only_for(keys::UNIQUE, is_fixed, "a constant, a symbol or a list");
    let local = only_for(keys::LOCAL, is_option && decl.is_var(), "a `VAR` option");

    let mut is_true = |field| parsed(field, "`true` or `false`", reporter, &boolean) == Some(true);
    toggle.is_optional = is_true(optional);
    let is_local = is_true(local);
    let percent = |text: &str| {
        text.trim_end_matches(['%', ' ']).parse().ok().filter(|percent| *percent <= 100)
    };
    let rollout = parsed(rollout, "a whole percentage from 0 to 100", reporter, &percent);
    let length = |text: &str| text.parse().ok().filter(|bytes| *bytes <= limits::VALUE_BYTES);
    let unparsed = |scalar| Formula::new(scalar, Body::Opaque);
    let is_bounded = [&min, &max, &choices, &max_len, &unique].into_iter().any(Option::is_some);
    let bounds = Bounds {
        min: filled(min, reporter).map(unparsed),
        max: filled(max, reporter).map(unparsed),
        choices: choices
            .into_iter()
            .flat_map(|choices| reporter.scalars(choices))
            .map(unparsed)
            .collect(),
        max_len: parsed(max_len, "a number of bytes up to 65535", reporter, &length),
        pool: reporter.text(unique),
    };
    declaration.requires = filled(requires, reporter).map(unparsed).map(Box::new);
    let env = filled(given.take(keys::ENV), reporter);
    let env = env.and_then(|name| super::env::read(name, toggle, kind, bounds.max_len, reporter));
    let bounds = is_bounded.then(|| Box::new(bounds));
    declaration.details = match kind {
        _ if decl.is_record() => Details::Record { kind, field_defaults: Vec::new() },
        Kind::Option => Details::Option(bounds, Setters { env, rollout, is_local }),
        Kind::Value => Details::Value(bounds),
    };
}

fn filled(field: Option<Field>, reporter: &mut Reporter<'_>) -> Option<Scalar> {
    Some(trimmed(reporter.scalar(field?)?)).filter(|scalar| !scalar.text.is_empty())
}

fn parsed<T>(
    field: Option<Field>,
    wanted: &str,
    reporter: &mut Reporter<'_>,
    parse: &dyn Fn(&str) -> Option<T>,
) -> Option<T> {
    let name = field.as_ref()?.key.text.to_ascii_uppercase();
    let scalar = filled(field, reporter)?;
    let value = parse(&scalar.text);
    if value.is_none() {
        reporter.error(
            scalar.span(),
            format!("`{}` is not a valid {name}", clip(&scalar.text)),
            format!("write {wanted}"),
        );
    }
    value
}

fn is_date(text: &str) -> bool {
    let part = |range: std::ops::Range<usize>| {
        text.get(range).filter(|digits| !digits.starts_with('+'))?.parse::<u32>().ok()
    };
    let ([_, _, _, _, b'-', _, _, b'-', _, _], Some(year), Some(month), Some(day)) =
        (text.as_bytes(), part(0..4), part(5..7), part(8..10))
    else {
        return false;
    };
    let days = match month {
        2 if year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) => 29,
        2 => 28,
        4 | 6 | 9 | 11 => 30,
        1..=12 => 31,
        _ => 0,
    };
    (1..=days).contains(&day)
}
