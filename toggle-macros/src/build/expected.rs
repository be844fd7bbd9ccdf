//! What a board asks of each crate's build, and its way to the crates with `use_toggles!`.

use std::path::Path;

use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::LitStr;
use toggle_model::{Arguments, CargoBuild, Feature};

use super::invocation::Invocation;
use crate::cache;

pub(crate) struct Expected {
    pub(super) board: String,
    pub(super) features: Vec<String>,
    pub(super) overlays: Vec<String>,
    /// The entries that only the overlays ask for.
    pub(super) added: Vec<String>,
    pub(super) unwanted: Vec<String>,
    /// For each of those, the option that is off.
    pub(super) unwanted_by: Vec<String>,
    pub(super) target: Option<String>,
    pub(super) flags: Vec<String>,
    pub(super) env: Vec<(String, String)>,
    /// The board's variables that its overlays take away.
    pub(super) cleared: Vec<String>,
    /// Stands for the workspace whose files follow the YAML, if there is one.
    workspace: Option<String>,
    pub(super) has_settings: bool,
    /// Whether the board's feature is on in the crate with `toggles!`.
    pub(super) is_by_feature: bool,
    /// Whether that is a program, and so the only crate that can use them.
    pub(super) is_checked: bool,
    /// The error that the crate with `toggles!` did not give, since it was a dependency.
    pub(crate) passed_over: Option<String>,
    /// The package of that crate.
    pub(super) package: String,
}

impl Expected {
    pub(super) fn new(board: &CargoBuild, workspace: Option<&Path>) -> Self {
        let entries =
            |features: &[Feature]| features.iter().map(|feature| feature.entry.clone()).collect();
        Self {
            board: board.name.clone(),
            features: entries(&board.plain().features),
            overlays: board.overlays.clone(),
            added: board.added_features().map(|feature| feature.entry.clone()).collect(),
            unwanted: entries(&board.unwanted),
            unwanted_by: board.unwanted.iter().map(|feature| feature.owner.clone()).collect(),
            target: board.target.clone(),
            flags: board.rustflags.as_ref().map(Arguments::words).unwrap_or_default(),
            env: board.env.clone(),
            cleared: board.cleared_variables().map(str::to_owned).collect(),
            workspace: workspace.map(|root| cache::key(root).to_string()),
            has_settings: board.has_settings(),
            is_by_feature: Invocation::current().feature_of(&board.name).is_some(),
            is_checked: false,
            passed_over: None,
            package: std::env::var("CARGO_PKG_NAME").unwrap_or_default(),
        }
    }

    /// Such as `REMOTE+DEBUG`.
    pub(super) fn label(&self) -> String {
        [std::slice::from_ref(&self.board), &self.overlays].concat().join("+")
    }

    /// The command that builds it right.
    pub(super) fn with_command(&self) -> String {
        let overlays: String =
            self.overlays.iter().map(|name| format!(" --overlay {name}")).collect();
        format!("`cargo toggle with {}{overlays} -- ..`", self.board)
    }

    pub(super) fn is_of(&self, workspace: &Path) -> bool {
        self.workspace == Some(cache::key(workspace).to_string())
    }

    /// Brackets with strings, for each field.
    pub(crate) fn send(&self) -> TokenStream {
        let Self {
            board,
            features,
            overlays,
            added,
            unwanted,
            unwanted_by,
            target,
            flags,
            env,
            cleared,
            workspace,
            has_settings,
            is_by_feature,
            is_checked,
            passed_over,
            package,
        } = self;
        let env = env.iter().flat_map(|(name, value)| [name, value]);
        let marks = [has_settings, is_by_feature, is_checked].map(bool::to_string);
        quote!([#board]
            [#(#features)*] [#(#overlays)*] [#(#added)*] [#(#unwanted)*] [#(#unwanted_by)*]
            [#target] [#(#flags)*] [#(#env)*] [#(#cleared)*] [#workspace] [#passed_over] [#package] [#(#marks)*]
        )
    }

    pub(super) fn receive(tokens: TokenStream) -> Option<Self> {
        let text = |tree: TokenTree| Some(syn::parse2::<LitStr>(tree.into()).ok()?.value());
        let mut fields = tokens.into_iter().map(|field| match field {
            TokenTree::Group(texts) => texts.stream().into_iter().filter_map(text).collect(),
            _ => Vec::new(),
        });
        let mut next = || fields.next().unwrap_or_default();
        let mut expected = Self {
            board: next().pop()?,
            features: next(),
            overlays: next(),
            added: next(),
            unwanted: next(),
            unwanted_by: next(),
            target: next().pop(),
            flags: next(),
            env: next().chunks_exact(2).map(|pair| (pair[0].clone(), pair[1].clone())).collect(),
            cleared: next(),
            workspace: next().pop(),
            passed_over: next().pop(),
            package: next().pop()?,
            has_settings: false,
            is_by_feature: false,
            is_checked: false,
        };
        let marks: [String; 3] = next().try_into().ok()?;
        [expected.has_settings, expected.is_by_feature, expected.is_checked] =
            marks.map(|mark| mark == "true");
        Some(expected)
    }
}
