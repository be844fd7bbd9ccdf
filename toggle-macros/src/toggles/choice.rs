//! What this crate is compiled for: a board, its overlays, and the values of variables.

use std::env;
use std::path::Path;

use proc_macro2::Ident;
use toggle_model::{
    did_you_mean, CharId, Config, Diagnostic, Mix, PointerWidth, RequestedOverlays, Variable,
    BOARD_VARIABLE, OVERLAYS_VARIABLE,
};

use super::folder::Folder;

use super::select::{self, Problem, Request};
use super::variant::Variant;
use crate::build;

pub(super) struct Choice {
    pub(super) id: CharId,
    pub(super) width: PointerWidth,
    pub(super) mix: Mix,
    pub(super) problem: Option<Problem>,
    /// What the variables ask for that a dependency does not have.
    pub(super) passed_over: Option<Diagnostic>,
}

pub(super) fn package() -> String {
    env::var("CARGO_PKG_NAME").unwrap_or_default()
}

impl Choice {
    pub(super) fn new(folder: &Folder, variants: &[Variant], default: Option<&Ident>) -> Self {
        let config = &*folder.config;
        let mut choice = Self {
            id: 0,
            width: PointerWidth::Bits32,
            mix: Mix::default(),
            problem: None,
            passed_over: None,
        };
        let mut request = Request {
            features: Vec::new(),
            variable: env::var(BOARD_VARIABLE).ok(),
            default: default.map(|name| name.to_string().trim_start_matches("r#").to_owned()),
            is_quiet: false,
        };
        for variant in variants {
            match *variant {
                Variant::Feature { id, spelling } if id < config.characterizations.len() => {
                    request.features.push((id, spelling));
                }
                Variant::Feature { id, .. } => {
                    choice
                        .mix
                        .overlays
                        .extend(config.overlays().map(|(own, _)| own).find(|&own| own == id));
                }
                Variant::Quiet => request.is_quiet = true,
                Variant::Pointers16 => choice.width = PointerWidth::Bits16,
                Variant::Pointers64 => choice.width = PointerWidth::Bits64,
                Variant::Editor | Variant::Test | Variant::Doc => {}
            }
        }
        choice.mix.variables = variables(config, variants);
        if !config.sources.is_library {
            choice.select(folder, request);
        } else if default.is_some() || build::must_have_boards() {
            let defaults = config.sources.files.first().map_or("", |file| &file.name);
            let path = Path::new(defaults).with_file_name("char_ids.yaml");
            let diagnostic = Diagnostic::error(format!("cannot find `{}`", path.display())).help(
                "only a library crate, with no `default` and no board's feature, can do without it",
            );
            choice.problem = Some(Problem { diagnostic, blames_default: false });
        }
        choice
    }

    fn select(&mut self, folder: &Folder, mut request: Request) {
        let config = &*folder.config;
        let requested = RequestedOverlays::new(RequestedOverlays::in_environment());
        let (overlays, unknown) = requested.find(config);
        let mut unknown = unknown.last().map(|name| unknown_overlay(config, name));
        self.mix.overlays.extend(overlays);
        // The variables reach every crate of the build, and are meant for the application's boards.
        if build::is_dependency() {
            let is_foreign = |name: &mut String| {
                !name.trim().is_empty() && config.characterization(name.trim()).is_none()
            };
            let board = request.variable.take_if(is_foreign);
            let board = board.map(|name| select::unknown(config, name.trim(), BOARD_VARIABLE));
            self.passed_over = board.or(unknown.take()).or(folder.passed_over.clone());
        }
        (self.id, self.problem) = select::choose(config, &request);
        if !self.problem.as_ref().is_some_and(|problem| problem.diagnostic.is_error()) {
            let unknown = unknown.map(|diagnostic| Problem { diagnostic, blames_default: false });
            self.problem = unknown.or(self.problem.take());
        }
    }
}

fn unknown_overlay(config: &Config, name: &str) -> Diagnostic {
    let otherwise = match Path::new(name).extension() {
        Some(_) => "give the whole path of a file, since each crate is compiled in its own folder",
        None => "name an `OVERLAY`, or give the whole path of a file with one",
    };
    let mut names = config.overlays().map(|(_, entry)| entry.name.as_str());
    Diagnostic::error(format!("{OVERLAYS_VARIABLE} names `{name}`, which is not an overlay"))
        .help(did_you_mean(name, &mut names, otherwise))
}

fn variables(config: &Config, variants: &[Variant]) -> Vec<Variable> {
    let mut variables = config.variables(&package(), &|name| env::var(name).ok());
    if variants.contains(&Variant::Doc) {
        variables
            .retain(|variable| config.declarations[variable.toggle].env() != Some(&variable.name));
    }
    // A library has no board for its tests.
    if config.sources.is_library && variants.contains(&Variant::Test) {
        let testing = config.toggle("TESTING").map(|toggle| Variable {
            toggle,
            name: "TESTING".to_owned(),
            text: "1".to_owned(),
        });
        variables.splice(0..0, testing);
    }
    variables
}
