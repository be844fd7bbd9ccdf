//! What a gate has to say of its code.

use proc_macro2::{Span, TokenStream};
use toggle_model::{Names, ToggleId};

/// A mistake or a warning, at a token.
#[derive(Clone)]
pub struct Note {
    /// The token.
    pub span: Span,
    /// What is to be said.
    pub remark: Remark,
    /// It counts only if all these predicates of `#[cfg]` hold, which a macro cannot know.
    pub cfgs: Vec<TokenStream>,
}

/// What a [`Note`] says. None names its board, so that boards with one mistake can be listed together.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Remark {
    /// A gate that is wrong: the message, and any remedy.
    Invalid(String, Option<String>),
    /// The same for code that cannot be filled in.
    Unfilled(String, String),
    /// A symbol is `NONE` in code that is on. If that is the input of a macro, its name follows.
    Absent(ToggleId, Option<String>),
    /// Lists that go in step, with their different lengths.
    OutOfStep([(ToggleId, usize); 2]),
    /// The macro of this name has already made code from what the gate changes.
    Preceded(String),
    /// A warning that this would be so on another board.
    MayBePreceded,
    /// A warning that the toggle is deprecated.
    Deprecated(ToggleId),
}

impl Remark {
    /// Code that is on names a symbol or a list that is `{ONLY_C: ..}`.
    pub(crate) fn only_in_c(name: &str, board: &str) -> Self {
        let message = format!("`{name}` is C-only in `{board}`, but this code is on");
        Self::Unfilled(message, "give it a value that Rust can have too".to_owned())
    }

    /// Whether it stops the build.
    pub fn is_error(&self) -> bool {
        !matches!(self, Self::MayBePreceded | Self::Deprecated(_))
    }

    /// Whether a name that had to be replaced is still in the code.
    pub fn leaves_a_name(&self) -> bool {
        matches!(self, Self::Unfilled(..) | Self::Absent(..) | Self::OutOfStep(_))
    }

    /// The message for a board, and any remedy.
    pub fn describe(&self, names: &Names, board: &str) -> (String, Option<String>) {
        let name = |id: &ToggleId| &names.toggles[*id].name;
        let (message, help) = match self {
            Self::Invalid(message, help) => return (message.clone(), help.clone()),
            Self::Unfilled(message, help) => (message.clone(), help.clone()),
            Self::Absent(id, call) => {
                let name = name(id);
                let condition = if names.toggles[*id].may_be_absent() {
                    format!("DEFINED({name})")
                } else {
                    name.clone()
                };
                let mut help = format!(
                    "gate it with `#[toggle({condition})]`, or set `{name}` for `{board}` in char_ids.yaml"
                );
                if let Some(call) = call {
                    help += &format!(
                        "; no gate that `{call}!` may apply to it is seen in this package"
                    );
                }
                (format!("`{name}` is `NONE` in `{board}`, but this code is on"), help)
            }
            Self::OutOfStep([(first, first_len), (other, other_len)]) => (
                format!(
                    "in `{board}`, `{}` has {first_len} entries but `{}` has {other_len}",
                    name(first),
                    name(other)
                ),
                "lists under one `#[toggle_each]` go in step, so make them equally long".to_owned(),
            ),
            Self::Preceded(above) if above == "app" => (
                "`#[app]` has already made code from this item, so the gate cannot remove it"
                    .to_owned(),
                "put `#[toggle]` above `#[app]`".to_owned(),
            ),
            Self::Preceded(above) => (
                format!(
                    "this gate stands below `#[{above}]`, which has already made code from the item"
                ),
                format!("move the gate above `#[{above}]`"),
            ),
            Self::MayBePreceded => (
                "a macro sees this item before its gate does".to_owned(),
                "put the gate above `#[derive]` and other macros, and `#[toggle]` above `#[app]`"
                    .to_owned(),
            ),
            Self::Deprecated(id) => {
                let help = names.toggles[*id].deprecated.clone();
                return (format!("`{}` is deprecated", name(id)), help);
            }
        };
        (message, Some(help))
    }
}
