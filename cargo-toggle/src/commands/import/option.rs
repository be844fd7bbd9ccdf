//! Gives a macro the kind of option that fits what it is on every board.

use std::collections::BTreeSet;

use toggle_model::{
    Decl, PointerWidth, Resolved, Storage, Type, Value, identifiers, is_identifier,
};

use super::source::{Definition, Source};

/// One name on every board.
pub struct Column<'a> {
    pub definitions: Vec<Option<&'a Definition>>,
    pub comment: Option<&'a str>,
}

pub struct Imported<'a> {
    pub name: String,
    pub original: &'a str,
    pub column: &'a Column<'a>,
    pub decl: Decl,
    /// For each board.
    pub values: Vec<String>,
    pub undefined: Option<String>,
    /// Whether it was signed on some boards only.
    pub has_mixed_signs: bool,
    /// What follows the name in its `#define`, if that is not just its value.
    tail: Option<String>,
}

impl Column<'_> {
    /// The distinct definitions, unless one has parameters.
    fn bodies(&self) -> Option<BTreeSet<&str>> {
        self.definitions
            .iter()
            .flatten()
            .map(|it| it.parameters.is_empty().then_some(&*it.body))
            .collect()
    }

    /// Whether each definition is a name or one literal.
    pub fn has_only_words(&self) -> bool {
        self.bodies().is_some_and(|bodies| bodies.iter().all(|it| is_word(it)))
    }
}

fn is_word(body: &str) -> bool {
    let is_number = body.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit())
        && body[1..].chars().all(|c| c.is_ascii_alphanumeric() || c == '.');
    (is_identifier(body) && body != "NONE") || is_number || body.starts_with(['"', '\''])
}

/// The value of a constant that is the same wherever it is pasted.
fn constant(body: &str, calculator: &Resolved) -> Option<Value> {
    let mut depth = 0;
    let end = body.find(|c| {
        depth += i32::from(c == '(') - i32::from(c == ')');
        depth == 0
    });
    let is_whole =
        (is_word(body) && !body.starts_with('\'')) || end == Some(body.len().checked_sub(1)?);
    let is_closed = identifiers(body).is_empty() && (!body.starts_with('"') || body.ends_with('"'));
    calculator.evaluate_text(body, None).ok().filter(|_| is_whole && is_closed)
}

/// A type that holds all the values and gives them the type that they have in C.
fn fitting(values: &[Value]) -> Option<Type> {
    let types = Vec::from_iter(values.iter().map(Value::ty));
    let candidates: &[Type] = match types.first()? {
        ty if ty.is_float() || ty.is_text() => {
            return types.iter().all(|it| it == ty).then_some(*ty);
        }
        _ if types.contains(&Type::Uint64) => &[Type::Uint64],
        _ if types.contains(&Type::Int64) => &[Type::Int64],
        _ if types.contains(&Type::Uint32) => &[Type::Uint32],
        _ => &[Type::Uint8, Type::Int8, Type::Uint16, Type::Int16, Type::Int32],
    };
    candidates.iter().copied().find(|ty| {
        let (least, most) = ty.range(PointerWidth::default());
        values.iter().all(|it| matches!(it, Value::Int(n, _) if (least..=most).contains(n)))
    })
}

/// The type, and the value for absent: one that no board has.
fn typed(mut values: Vec<Value>, has_absent: bool) -> Option<(Type, Option<Value>)> {
    let ty = fitting(&values)?;
    if !has_absent {
        return Some((ty, None));
    }
    let most = Value::Int(
        if ty.is_float() || ty.is_text() { 0 } else { ty.range(PointerWidth::default()).1 },
        Type::Int32,
    );
    let is_free = |marker: &Value| values.iter().all(|it| it.to_string() != marker.to_string());
    let minus_one = (values[0].ty() == Type::Int32 && ty != Type::Uint32)
        .then_some(Value::Int(-1, Type::Int32));
    let zero = Value::zero(values[0].ty());
    let marker = [Some(zero), minus_one, most.is_on().then_some(most)]
        .into_iter()
        .flatten()
        .find(is_free)?;
    values.push(marker.clone());
    Some((fitting(&values)?, Some(marker)))
}

impl<'a> Imported<'a> {
    pub fn new(name: String, original: &'a str, column: &'a Column, calculator: &Resolved) -> Self {
        let mut option = Self {
            name,
            original,
            column,
            decl: Decl::Custom,
            values: Vec::new(),
            undefined: None,
            has_mixed_signs: false,
            tail: None,
        };
        let has_absent = column.definitions.contains(&None);
        let Some(bodies) = column.bodies() else {
            option.make_c_only();
            return option;
        };
        let constants: Option<Vec<Value>> =
            bodies.iter().map(|it| constant(it, calculator)).collect();
        let flag = Decl::Typed(Storage::Macro, Type::Bool);
        let is_flag = |body| bodies.iter().all(|it| *it == body);
        if is_flag("1") || is_flag("") {
            option.fill(flag, "false", |_| "true".to_owned());
            (option.undefined, option.tail) =
                (Some("false".to_owned()), (!is_flag("1")).then(String::new));
        } else if !has_absent && bodies.iter().all(|it| ["true", "false"].contains(it)) {
            option.fill(flag, "", |it| it.body.clone());
        } else if let Some((ty, marker)) = constants.clone().and_then(|it| typed(it, has_absent)) {
            let signs = constants.iter().flatten().map(|it| it.ty().is_signed());
            option.has_mixed_signs = BTreeSet::from_iter(signs).len() > 1;
            option.undefined = marker.map(|it| it.to_string());
            option.fill(
                Decl::Typed(Storage::Macro, ty),
                &option.undefined.clone().unwrap_or_default(),
                |it| it.body.clone(),
            );
        } else if column.has_only_words() {
            option.fill(Decl::Symbol, "NONE", |it| it.body.clone());
        } else {
            option.make_c_only();
        }
        option
    }

    fn fill(&mut self, decl: Decl, absent: &str, value: impl Fn(&Definition) -> String) {
        self.decl = decl;
        self.values =
            self.column.definitions.iter().map(|it| it.map_or(absent.to_owned(), &value)).collect();
    }

    pub fn make_c_only(&mut self) {
        let defined = Vec::from_iter(self.column.definitions.iter().flatten());
        let mut markers = (0..).map(|n| format!("UNDEFINED{}", "_".repeat(n)));
        let marker =
            markers.find(|marker| defined.iter().all(|it| it.body != *marker)).unwrap_or_default();
        let shared = defined
            .first()
            .map(|it| &it.parameters)
            .filter(|&first| defined.iter().all(|it| it.parameters == *first));
        // An empty value would go back to the default, and a comment is white space.
        self.fill(Decl::Custom, &marker, |it| match (shared, &*it.parameters, &*it.body) {
            (Some(_), _, "") => "/**/".to_owned(),
            (Some(_), _, body) => body.to_owned(),
            (None, "", body) => format!("/**/ {body}"),
            (None, parameters, body) => format!("{parameters} {body}"),
        });
        self.tail = Some(shared.map_or("@VALUE@".to_owned(), |it| format!("{it} @VALUE@")));
        self.undefined = self.column.definitions.contains(&None).then_some(marker);
    }

    pub fn is_c_only(&self) -> bool {
        self.decl == Decl::Custom
    }

    /// Whether a number or a text stands for absent.
    pub fn has_marker(&self) -> bool {
        self.undefined.is_some() && self.decl.ty().is_some_and(|it| it != Type::Bool)
    }

    /// `H`, if it needs one.
    pub fn template(&self) -> Option<String> {
        let name = if self.name == self.original { "@NAME@" } else { self.original };
        let tail = self.tail.as_deref().or((self.name != self.original).then_some(" @VALUE@"))?;
        Some(format!("#define {name}{tail}"))
    }

    /// Whether a symbol comes to what the board had. It may not if it names another option.
    pub fn is_kept(&self, board: &Resolved, source: &Source) -> bool {
        let word = || board.outcome(board.config.toggle(&self.name)?).word();
        let had = self.column.definitions[board.id].map(|it| source.expand(&it.body));
        self.decl != Decl::Symbol || word().map(|it| source.expand(it)) == had
    }
}
