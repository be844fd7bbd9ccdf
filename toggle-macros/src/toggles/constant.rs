//! The `const` of a toggle that has one value: a plain one or a handle.

use toggle_gate::Coder;
use toggle_model::{Constraints, PointerWidth, Resolved, Shape, ToggleId, Type, Value};

/// The two sides of `pub const NAME: ty = init;`.
pub(super) struct Constant {
    pub(super) ty: String,
    pub(super) init: String,
}

impl Constant {
    /// `literal` is `value` in Rust.
    pub(super) fn new(
        resolved: &Resolved,
        id: ToggleId,
        shape: Shape<'_>,
        value: &Value,
        literal: &str,
    ) -> Self {
        let ty = value.ty().rust();
        let toggle = &resolved.config.toggles[id];
        let constant = match shape {
            Shape::Derived(term) => {
                let coder = Coder::in_items(resolved, &[]);
                let result = coder.type_of(term);
                let formula = coder.value(term);
                Self {
                    ty: format!("__toggles::Derived<{result}, {ty}>"),
                    init: format!("__toggles::Derived::__new({literal}, || {formula})"),
                }
            }
            // After an error it is not known whether tests may set it.
            Shape::Fixed if !resolved.is_broken => Self {
                ty: format!("__toggles::Fixed<{ty}>"),
                init: format!("__toggles::Fixed({literal})"),
            },
            Shape::Fixed | Shape::Variable => {
                let limits = resolved
                    .constraints(id)
                    .map(|constraints| limits(constraints, value.ty(), resolved.width));
                let mut limits = limits.unwrap_or_default();
                if resolved.config.declarations[id].is_local() {
                    limits += &format!(".__local(&{})", state_of(&toggle.name));
                }
                match value {
                    // The text is longer than the capacity only when that has been reported.
                    Value::Text(text) if toggle.decl.is_var() => {
                        Self::text_variable(resolved.capacity(id).max(text.len()), literal, &limits)
                    }
                    _ => Self::variable(value.ty(), literal, &limits),
                }
            }
            _ => Self { ty: ty.to_owned(), init: literal.to_owned() },
        };
        match resolved.config.declarations[id].rollout() {
            Some(percent) => Self {
                ty: format!("__toggles::Rollout<{}>", constant.ty),
                init: format!(
                    "__toggles::Rollout::__new({}, {:?}, {percent})",
                    constant.init, toggle.name
                ),
            },
            None => constant,
        }
    }

    fn text_variable(capacity: usize, literal: &str, limits: &str) -> Self {
        Self {
            ty: format!("__toggles::TextVar<{capacity}>"),
            init: format!(
                "{{
                    static CELL: __toggles::Locked<__toggles::Text<{capacity}>> =
                        __toggles::Locked::new(__toggles::Text::__new({literal}));
                    __toggles::TextVar::__new(&CELL, {literal}){limits}
                }}"
            ),
        }
    }

    fn variable(ty: Type, literal: &str, limits: &str) -> Self {
        let name = ty.rust();
        let cell = match ty {
            Type::Int64 | Type::Uint64 | Type::Double | Type::CharArray => {
                format!("__toggles::Locked::<{name}>")
            }
            _ => format!("__toggles::{}{}Cell", name[..1].to_ascii_uppercase(), &name[1..]),
        };
        Self {
            ty: format!("__toggles::Var<{name}>"),
            init: format!(
                "{{
                    static CELL: {cell} = {cell}::new({literal});
                    __toggles::Var::__new(&CELL, {literal}){limits}
                }}"
            ),
        }
    }
}

/// The name of the `static` that tells whether a `LOCAL` toggle was set.
pub(super) fn state_of(name: &str) -> String {
    format!("__STATE_OF_{name}")
}

/// The call that gives a variable its constraints.
fn limits(constraints: &Constraints, ty: Type, width: PointerWidth) -> String {
    let choices = |show: &dyn Fn(&Value) -> String| -> String {
        let choices = constraints.choices.iter();
        choices.map(|(name, value)| format!("({name:?}, {}),", show(value))).collect()
    };
    if matches!(ty, Type::Bool | Type::Float | Type::Double | Type::CharArray) {
        let [min, max] = [&constraints.min, &constraints.max].map(|bound| match bound {
            Some(value) => format!("::core::option::Option::Some({value})"),
            None => "::core::option::Option::None".to_owned(),
        });
        let choices = choices(&Value::to_string);
        let max_len = constraints.max_len.map_or("!0".to_owned(), |len| len.to_string());
        return format!(
            ".__limit(&__toggles::Limits {{
                min: {min},
                max: {max},
                choices: &[{choices}],
                max_len: {max_len},
            }})"
        );
    }
    let bits = |value: Option<&Value>, otherwise: i128| match value {
        Some(Value::Int(n, _)) => *n as u64,
        _ => otherwise as u64,
    };
    let (min, max) = ty.range(width);
    let min = bits(constraints.min.as_ref(), min);
    let max = bits(constraints.max.as_ref(), max);
    let choices = choices(&|value| bits(Some(value), 0).to_string());
    format!(
        ".__limit(&__toggles::IntegerLimits {{
            min: {min},
            max: {max},
            choices: &[{choices}],
        }})"
    )
}
