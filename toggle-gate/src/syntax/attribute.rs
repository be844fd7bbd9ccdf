//! Attributes, and which of them are gates.

use proc_macro2::{Delimiter, Group, Span, TokenStream, TokenTree};

use super::tokens::{group, is_mark, trees, unwrapped};

/// A macro of `toggle-rt` that gates code.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "see `name`")]
pub enum Form {
    Toggle,
    ToggleAttr,
    ToggleTest,
    ToggleEach,
    ToggleIf,
    IsActive,
    WhenActive,
    LinkerSymbols,
}

impl Form {
    /// All of them.
    pub const ALL: [Self; 8] = [
        Self::Toggle,
        Self::ToggleAttr,
        Self::ToggleTest,
        Self::ToggleEach,
        Self::ToggleIf,
        Self::IsActive,
        Self::WhenActive,
        Self::LinkerSymbols,
    ];

    /// The macro of this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|form| form.name() == name)
    }

    /// Whether it is written as an attribute, and not as a call.
    pub fn is_attribute(self) -> bool {
        matches!(self, Self::Toggle | Self::ToggleAttr | Self::ToggleTest | Self::ToggleEach)
    }

    /// What users write.
    pub fn name(self) -> &'static str {
        match self {
            Self::Toggle => "toggle",
            Self::ToggleAttr => "toggle_attr",
            Self::ToggleTest => "toggle_test",
            Self::ToggleEach => "toggle_each",
            Self::ToggleIf => "toggle_if",
            Self::IsActive => "is_active",
            Self::WhenActive => "when_active",
            Self::LinkerSymbols => "linker_symbols",
        }
    }
}

/// An outer attribute, which is two trees.
#[derive(Debug, Clone)]
pub struct Attribute {
    /// The last segment of its path.
    pub name: String,
    /// Where that stands.
    pub span: Span,
    /// The parentheses after its path.
    pub arguments: Option<Group>,
    is_bare: bool,
    is_for_a_tool: bool,
}

/// The compiler's attributes that leave an item as it is.
const INERT: &str = "doc allow warn deny forbid expect cfg inline cold must_use deprecated repr \
    non_exhaustive no_mangle unsafe link link_name link_section export_name used path macro_use \
    macro_export track_caller target_feature ignore should_panic automatically_derived";

impl Attribute {
    /// The attribute that `trees` starts with.
    pub fn first(trees: &[TokenTree]) -> Option<Self> {
        let brackets = group(trees.get(1), Delimiter::Bracket)?;
        if !is_mark(trees.first(), '#') {
            return None;
        }
        let meta = unwrapped(self::trees(brackets.stream()));
        let mut attribute = Self {
            name: String::new(),
            span: brackets.span(),
            arguments: None,
            is_bare: true,
            is_for_a_tool: false,
        };
        for tree in &meta {
            match tree {
                TokenTree::Ident(segment) => {
                    attribute.is_for_a_tool |=
                        matches!(&*attribute.name, "rustfmt" | "clippy" | "diagnostic");
                    (attribute.name, attribute.span) = (segment.to_string(), segment.span());
                }
                _ if is_mark(Some(tree), ':') => {}
                _ => {
                    attribute.arguments = group(Some(tree), Delimiter::Parenthesis).cloned();
                    attribute.is_bare = false;
                    break;
                }
            }
        }
        Some(attribute)
    }

    /// The attributes that `trees` starts with.
    pub fn leading(trees: &[TokenTree]) -> Vec<Self> {
        trees.chunks(2).map_while(Self::first).collect()
    }

    /// The inner attributes that `trees` starts with.
    pub fn inner(trees: &[TokenTree]) -> Vec<Self> {
        let attributes = trees[..inner_attributes_len(trees)].chunks(3);
        attributes.filter_map(|inner| Self::first(&[inner[0].clone(), inner[2].clone()])).collect()
    }

    /// Which gate it is, if the first gate on an item around it would apply it. One with a `$`
    /// belongs to a macro that is being defined.
    pub fn gate(&self) -> Option<Form> {
        match (&*self.name, &self.arguments) {
            ("toggle", None) if self.is_bare => Some(Form::Toggle),
            ("toggle", Some(arguments)) if !has_dollar(arguments) => Some(Form::Toggle),
            ("toggle_attr", Some(arguments)) if !has_dollar(arguments) => Some(Form::ToggleAttr),
            _ => None,
        }
    }

    /// Whether it is `#[toggle_each]`.
    pub fn repeats(&self) -> bool {
        self.name == Form::ToggleEach.name()
    }

    /// Whether it is `#[toggle_keep]`.
    pub fn keeps(&self) -> bool {
        self.name == "toggle_keep"
    }

    /// What it asks, if it is `#[cfg]`.
    pub fn predicate(&self) -> Option<TokenStream> {
        self.arguments.as_ref().filter(|_| self.name == "cfg").map(Group::stream)
    }

    /// Whether it is known to be no macro, so that nothing sees the item through it.
    pub fn is_inert(&self) -> bool {
        self.is_for_a_tool || is_inert(&self.name)
    }

    /// Whether it is a well-known macro that makes code from its item, which a gate below it
    /// cannot take back.
    pub fn acts_before_gates(&self) -> bool {
        matches!(
            &*self.name,
            "derive"
                | "test"
                | "toggle_test"
                | "entry"
                | "exception"
                | "interrupt"
                | "task"
                | "main"
                | "app"
        )
    }
}

/// Whether the built-in attribute of this name leaves its item as it is.
pub fn is_inert(name: &str) -> bool {
    INERT.split(' ').any(|known| known == name)
}

/// How many of the first trees are inner attributes.
pub fn inner_attributes_len(trees: &[TokenTree]) -> usize {
    let is_inner = |trees: &&[TokenTree]| {
        is_mark(trees.first(), '#')
            && is_mark(trees.get(1), '!')
            && group(trees.get(2), Delimiter::Bracket).is_some()
    };
    3 * trees.chunks(3).take_while(is_inner).count()
}

/// How many of the first trees are outer attributes.
pub(crate) fn outer_attributes_len(trees: &[TokenTree]) -> usize {
    let mut len = 0;
    while is_mark(trees.get(len), '#') && group(trees.get(len + 1), Delimiter::Bracket).is_some() {
        len += 2;
    }
    len
}

fn has_dollar(group: &Group) -> bool {
    trees(group.stream()).iter().any(|tree| match tree {
        TokenTree::Group(inner) => has_dollar(inner),
        other => is_mark(Some(other), '$'),
    })
}
