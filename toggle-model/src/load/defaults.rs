//! The entries of `defaults.yaml`.

use super::Loader;
use super::fields::{self, Reporter, trimmed};
use super::formula::Reading;
use super::records::{self, Declaration};
use crate::config::{Body, Rules};
use crate::diagnostic::clip;
use crate::diagnostic::report::Report;
use crate::diagnostic::suggest::{did_you_mean, suggestion};
use crate::expr::Referent;
use crate::read::{Field, Scalar};
use crate::{
    Category, Config, Decl, Formula, Kind, Setting, Sources, Storage, Toggle, ToggleId, Type,
    is_identifier, limits,
};

const FIELDS: [&str; 27] = [
    "NAME",
    "DEFAULT",
    "TYPE",
    "DECL",
    "BRIEF",
    "DESCRIPTION",
    "H",
    "C",
    "TEST_ASSIGN",
    "RUST",
    "MIN",
    "MAX",
    "CHOICES",
    "REQUIRES",
    "MAX_LEN",
    "CATEGORY",
    "OWNER",
    "EXPIRES",
    "DEPRECATED",
    "ROLLOUT",
    "FEATURES",
    "CARGO",
    "UNDEFINED",
    "ENV",
    "OPTIONAL",
    "UNIQUE",
    "LOCAL",
];
/// How many of them the first files knew. Those files may have a near miss of a later one.
const FIRST_FIELDS: usize = 20;
/// A sample value for each required field; those come first in `FIELDS`.
const REQUIRED: [&str; 5] = ["MY_OPTION", "0", "OPTION", "MACRO_UINT8", "What it is for."];

type Optional = [Option<Field>; FIELDS.len() - REQUIRED.len()];

impl Loader<'_> {
    /// Gives the `DEFAULT` of each record, which must wait until every name is declared.
    pub(super) fn declare_toggles(&mut self, entries: Vec<Vec<Field>>) -> Vec<(ToggleId, Field)> {
        let mut defaults = Vec::new();
        for mut entry in entries {
            let record = Declaration::take_from(&mut entry);
            if let (Some(id), Some(mut record)) = (self.declare_toggle(entry, &|_, _| {}), record) {
                let toggle = &self.config.toggles[id];
                let decl = toggle.decl;
                let mut reporter = Reporter {
                    sources: self.sources,
                    report: &mut self.report,
                    toggle: Some(&toggle.name),
                    characterization: None,
                };
                for (entry, has_default) in record.entries(toggle, &mut reporter) {
                    let field = self.declare_toggle(entry, &|field, reporter| {
                        records::adopt(field, (id, decl), has_default, reporter)
                    });
                    self.config.toggles[id].fields.extend(field);
                }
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
                self.config
                    .referents
                    .insert(name.to_owned(), Referent::Toggle(self.config.toggles.len()));
                self.config.toggles.push(plain_toggle(name.to_owned(), zero, brief.to_owned()));
            }
        }
        defaults
    }

    fn declare_toggle(
        &mut self,
        entry: Vec<Field>,
        adapt: &dyn Fn(&mut Toggle, &mut Reporter<'_>),
    ) -> Option<ToggleId> {
        let label = fields::label(&entry, "NAME");
        let mut reporter = Reporter {
            sources: self.sources,
            report: &mut self.report,
            toggle: label.as_deref(),
            characterization: None,
        };
        let Some((name, mut toggle)) = read_entry(entry, &mut reporter) else {
            self.config.incomplete = true;
            return None;
        };
        adapt(&mut toggle, &mut reporter);
        let id = self.config.toggles.len();
        self.declare(&name, Referent::Toggle(id)).then(|| {
            self.config.push_toggle(toggle);
            id
        })
    }

    /// Gives a record and its fields what the record's `DEFAULT` says.
    pub(super) fn parse_record_default(&mut self, id: ToggleId, default: Field) {
        let name = Some(self.config.toggles[id].name.as_str());
        let mut reporter = Reporter {
            sources: self.sources,
            report: &mut self.report,
            toggle: name,
            characterization: None,
        };
        for Setting { toggle, formula, .. } in
            self.config.read_record(id, default, false, &mut reporter)
        {
            formula.into_iter().for_each(|formula| self.config.toggles[toggle].default = formula);
        }
    }
}

impl Config {
    pub(super) fn push_toggle(&mut self, toggle: Toggle) {
        self.has_symbols |=
            toggle.decl.is_symbol_or_list() || toggle.decl.is_record() || toggle.is_optional;
        self.toggles.push(toggle);
    }

    /// Parses the formulas of a toggle, which were left opaque until every name was declared.
    pub(super) fn parse_toggle(&mut self, id: ToggleId, sources: &Sources, report: &mut Report) {
        let mut rules = self.toggles[id].rules.take();
        let unparsed = Formula::new(Scalar::default(), Body::Invalid);
        let mut default = std::mem::replace(&mut self.toggles[id].default, unparsed);

        let toggle = &self.toggles[id];
        let mut reporter =
            Reporter { sources, report, toggle: Some(&toggle.name), characterization: None };
        let reading = Reading::of(self, toggle);
        reading.parse(&mut default, &mut reporter);
        // Unless its record is a list, that is the same as the field's own.
        let in_record = toggle.field.as_ref().map(|field| match field.is_in_list {
            true => {
                let mut own = field.default.clone();
                Reading { decl: field.decl, is_whole_field: false, ..reading }
                    .parse(&mut own, &mut reporter);
                own
            }
            false => default.clone(),
        });
        if let Some(rules) = &mut rules {
            let strict = Reading { decl: toggle.decl.entry(), allow_opaque: false, ..reading };
            for formula in rules.min.iter_mut().chain(&mut rules.max) {
                strict.parse(formula, &mut reporter);
            }
            for choice in &mut rules.choices {
                let is_list = |&other: &ToggleId| other != id && strict.is_list_of_these(other);
                match self.toggle(choice.text()).filter(is_list) {
                    Some(list) => {
                        *choice = Formula {
                            reads: vec![list],
                            ..Formula::new(choice.scalar.clone(), Body::Alias(list))
                        }
                    }
                    None => strict.parse(choice, &mut reporter),
                }
            }
            if let Some(requires) = &mut rules.requires {
                Reading { decl: Decl::Untyped, is_condition: true, ..strict }
                    .parse(requires, &mut reporter);
            }
        }
        let toggle = &mut self.toggles[id];
        toggle.default = default;
        toggle.rules = rules;
        if let Some((field, own)) = toggle.field.as_mut().zip(in_record) {
            field.default = own;
        }
    }
}

pub(super) fn plain_toggle(name: String, default: Formula, brief: String) -> Toggle {
    Toggle {
        name,
        parameters: None,
        at: None,
        kind: Kind::Option,
        decl: Decl::Untyped,
        default,
        brief,
        description: None,
        h: None,
        c: None,
        test_assign: None,
        undefined: None,
        rust: None,
        category: None,
        owner: None,
        expires: None,
        deprecated: None,
        rollout: None,
        is_local: false,
        env: None,
        is_optional: false,
        pool: None,
        fields: Vec::new(),
        field: None,
        build: None,
        rules: None,
        operands: Vec::new(),
        is_handle: false,
        follows_var: false,
    }
}

fn read_entry(entry: Vec<Field>, reporter: &mut Reporter<'_>) -> Option<(Scalar, Toggle)> {
    let start = entry[0].key.span();
    let mut required = [const { None }; REQUIRED.len()];
    let mut optional: Option<Box<Optional>> = None;
    for field in entry {
        let index = match fields::position(&field.key.text, &FIELDS) {
            Some(index) => Some(index),
            None if matches!(field.value, crate::read::Node::Invalid) => None,
            None => reporter
                .unknown(
                    &field.key,
                    "field",
                    &|| Box::new(FIELDS.into_iter()),
                    &FIELDS[FIRST_FIELDS..],
                )
                .and_then(|meant| fields::position(meant, &FIELDS)),
        };
        match index {
            Some(index @ ..5) => fields::fill(&mut required[index], field, reporter),
            Some(index) => fields::fill(
                &mut optional.get_or_insert_default()[index - REQUIRED.len()],
                field,
                reporter,
            ),
            None => {}
        }
    }
    for index in (0..REQUIRED.len()).filter(|&index| required[index].is_none()) {
        reporter.missing(start.clone(), FIELDS[index], REQUIRED[index]);
    }
    let [name, default, kind, decl, brief] = required;
    let mut scalar = |field: Option<Field>| reporter.scalar(field?);
    let name = scalar(name);
    let kind = scalar(kind);
    let decl = scalar(decl);
    let brief = scalar(brief);

    let (name, parameters) = split_parameters(trimmed(name?), reporter)?;
    let (decl, decl_is_known) =
        decl.map_or((Decl::Untyped, false), |decl| read_decl(&trimmed(decl), reporter));
    let default = default.filter(|_| decl_is_known).and_then(|field| reporter.formula(field, decl));
    let default = default.unwrap_or_else(|| Formula::new(Scalar::default(), Body::Invalid));
    let mut toggle = plain_toggle(
        name.text.clone(),
        default,
        brief.map(|brief| trimmed(brief).text).unwrap_or_default(),
    );
    (toggle.at, toggle.parameters, toggle.decl) = (Some(name.at), parameters, decl);
    if let Some(kind) = kind {
        toggle.kind = read_kind(&trimmed(kind), reporter);
    }
    if toggle.parameters.is_some() && decl.is_var() {
        reporter.error(
            name.span(),
            "a parameterised toggle cannot be a `VAR`",
            "use a `MACRO` form of `DECL`",
        );
        toggle.decl = decl.ty().map_or(decl, |ty| Decl::Typed(Storage::Macro, ty));
    }
    if (decl.is_symbol_or_list() || decl.is_record()) && toggle.parameters.take().is_some() {
        let message = "a symbol or a list cannot have parameters";
        reporter.error(name.span(), message, "leave out the parentheses");
    }
    if let Some(optional) = optional {
        read_optional(*optional, &mut toggle, decl_is_known, reporter);
    }
    Some((name, toggle))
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
    match fields::position(&kind.text, &["OPTION", "VALUE"]) {
        Some(1) => return Kind::Value,
        Some(_) => {}
        None => {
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
    let meant = suggestion(&decl.text, &mut names.iter().map(String::as_str));
    let types: Vec<&str> = Type::all().map(Type::name).collect();
    let upper = decl.text.to_ascii_uppercase();
    let help = match meant {
        _ if upper.starts_with("VAR_")
            && (upper.ends_with("_LIST") || upper.contains("SYMBOL")) =>
        {
            "a symbol or a list is never settable; write `SYMBOL`, or `CONST_` for `VAR_`"
                .to_owned()
        }
        Some(meant) => format!("did you mean `{meant}`?"),
        None => format!(
            "write `MACRO`, `CUSTOM`, `SYMBOL`, `RECORD`, or `MACRO_`, `CONST_` or `VAR_` and one of {}; add `_LIST` for a list",
            types.join(" ")
        ),
    };
    reporter.error(decl.span(), format!("unknown DECL `{}`", clip(&decl.text)), help);
    (meant.and_then(Decl::parse).unwrap_or(Decl::Untyped), false)
}

fn read_optional(
    fields: Optional,
    toggle: &mut Toggle,
    decl_is_known: bool,
    reporter: &mut Reporter<'_>,
) {
    let [
        description,
        h,
        c,
        test_assign,
        rust,
        min,
        max,
        choices,
        requires,
        max_len,
        category,
        owner,
        expires,
        deprecated,
        rollout,
        features,
        cargo,
        undefined,
        env,
        optional,
        unique,
        local,
    ] = fields;
    toggle.undefined = reporter.text(undefined);
    toggle.description = reporter.text(description);
    toggle.owner = reporter.text(owner);
    let mut template = |field: Option<Field>| Some(reporter.scalar(field?)?.text);
    (toggle.h, toggle.c, toggle.test_assign) = (template(h), template(c), template(test_assign));
    toggle.rust = filled(rust, reporter).map(|rust| (rust.text, rust.at));
    toggle.deprecated =
        reporter.text(deprecated).and_then(|note| match super::formula::boolean(&note) {
            Some(is_deprecated) => is_deprecated.then(|| "this toggle is being retired".to_owned()),
            None => Some(note),
        });
    let categories = "`release`, `experiment` (or `ab`), `ops` or `permission`";
    toggle.category = parsed(category, categories, reporter, &Category::parse);
    toggle.expires = parsed(expires, "a date such as `2027-03-31`", reporter, &|text| {
        is_date(text).then(|| text.to_owned())
    });
    if !decl_is_known {
        return;
    }

    toggle.build = super::build::read(features, cargo, toggle, reporter);
    let ty = toggle.decl.entry().ty();
    let may_require = toggle.parameters.is_none() && toggle.decl != Decl::Custom;
    let has_value = may_require && !toggle.decl.is_record();
    let mut only_for = |field: Option<Field>, applies: bool, what: &str| {
        field.filter(|field| {
            if !applies {
                let name = field.key.text.to_ascii_uppercase();
                reporter.error(
                    field.key.span(),
                    format!("`{name}` applies only to {what}"),
                    "delete it, or change `DECL`",
                );
            }
            applies
        })
    };
    let is_number = has_value && ty != Some(Type::CharArray) && !toggle.decl.has_words();
    let min = only_for(min, is_number, "a number");
    let max = only_for(max, is_number, "a number");
    let choices = only_for(choices, has_value, "a toggle with a value");
    let requires = only_for(requires, may_require, "a toggle with a value");
    let max_len = only_for(max_len, has_value && ty == Some(Type::CharArray), "a `CHAR_ARRAY`");
    let is_switch =
        has_value && toggle.decl.ty() == Some(Type::Bool) && toggle.kind == Kind::Option;
    let rollout = only_for(rollout, is_switch, "a `BOOL` option");

    let is_constant =
        has_value && (toggle.decl.ty().is_some() || toggle.decl.is_list()) && !toggle.decl.is_var();
    let optional = only_for(
        optional,
        is_constant,
        "a `MACRO_` or `CONST_` type, or a list; a symbol can always be `NONE`",
    );
    let unique =
        only_for(unique, has_value && !toggle.decl.is_var(), "a constant, a symbol or a list");
    let local =
        only_for(local, toggle.decl.is_var() && toggle.kind == Kind::Option, "a `VAR` option");
    [toggle.is_optional, toggle.is_local] = [optional, local].map(|field| {
        parsed(field, "`true` or `false`", reporter, &super::formula::boolean) == Some(true)
    });
    toggle.pool = reporter.text(unique);

    let percent = |text: &str| {
        text.trim_end_matches(['%', ' ']).parse().ok().filter(|percent| *percent <= 100)
    };
    toggle.rollout = parsed(rollout, "a whole percentage from 0 to 100", reporter, &percent);
    let length = |text: &str| text.parse().ok().filter(|bytes| *bytes <= limits::VALUE_BYTES);
    let unparsed = |scalar| Formula::new(scalar, Body::Opaque);
    toggle.rules = Some(Box::new(Rules {
        min: filled(min, reporter).map(unparsed),
        max: filled(max, reporter).map(unparsed),
        choices: choices
            .map(|choices| reporter.scalars(choices))
            .into_iter()
            .flatten()
            .map(unparsed)
            .collect(),
        requires: filled(requires, reporter).map(unparsed),
        max_len: parsed(max_len, "a number of bytes up to 65535", reporter, &length),
    }));
    if let Some(name) = filled(env, reporter) {
        super::env::read(name, toggle, reporter);
    }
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
