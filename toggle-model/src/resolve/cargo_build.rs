//! What `FEATURES` and `CARGO` come to in one characterization.

use std::ops::Range;

use crate::{CargoKey, Diagnostic, Outcome, Resolved, Value};

/// The variable that selects a characterization.
pub const BOARD_VARIABLE: &str = "TOGGLE_CHAR_ID";
/// The variable that selects overlays, by name or by path.
pub const OVERLAYS_VARIABLE: &str = "TOGGLE_OVERLAYS";
/// `with` sets this to the entries that it turns on for overlays, which a macro could not see.
pub const FEATURES_VARIABLE: &str = "TOGGLE_MIX_FEATURES";
/// An alias sets this to its board, and then to the variables that would keep it from doing its job.
/// `TRIPLE` in those stands for the target.
pub const ALIAS_VARIABLE: &str = "TOGGLE_ALIAS";

/// How cargo is to build a characterization.
#[derive(Default, Clone)]
pub struct CargoBuild {
    /// Its `CHAR_ID`.
    pub name: String,
    /// The names of the overlays on top of it.
    pub overlays: Vec<String>,
    /// The same board without those, if there are any.
    pub plain: Option<Box<CargoBuild>>,
    /// What its cargo feature, or that of an overlay, must turn on.
    pub features: Vec<Feature>,
    /// What that must not, since the options that ask for it are off.
    pub unwanted: Vec<Feature>,
    /// `CARGO: target`.
    pub target: Option<String>,
    /// `CARGO: toolchain`.
    pub toolchain: Option<String>,
    /// `CARGO: runner`.
    pub runner: Option<Arguments>,
    /// `CARGO: rustflags`.
    pub rustflags: Option<Arguments>,
    /// Each `CARGO: env.NAME`, and its value.
    pub env: Vec<(String, String)>,
}

/// An entry for the board's cargo feature.
#[derive(Clone)]
pub struct Feature {
    /// Such as `hal/large`.
    pub entry: String,
    /// The name of the option or entry that asks for it.
    pub owner: String,
    /// The template that it comes from.
    pub span: Range<usize>,
}

/// A command line, or a part of one.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Arguments {
    /// Cargo splits it at white space.
    Line(String),
    /// Each stays whole.
    List(Vec<String>),
}

impl Arguments {
    /// One by one.
    pub fn words(&self) -> Vec<String> {
        match self {
            Self::Line(line) => line.split_whitespace().map(str::to_owned).collect(),
            Self::List(words) => words.clone(),
        }
    }

    /// As one line, unless that would split a word.
    pub fn line(&self) -> Option<String> {
        let is_whole = |word: &String| !word.is_empty() && !word.contains(char::is_whitespace);
        match self {
            Self::Line(line) => Some(line.clone()),
            Self::List(words) => words.iter().all(is_whole).then(|| words.join(" ")),
        }
    }
}

/// One entry of a cargo feature.
#[derive(Debug, PartialEq, Eq)]
pub enum FeatureEntry<'a> {
    /// Another feature of the package.
    Own(&'a str),
    /// `dep:name`.
    Dependency(&'a str),
    /// `name/feature`, or `name?/feature`.
    Passed {
        /// What the manifest calls it.
        dependency: &'a str,
        /// Its feature.
        feature: &'a str,
        /// Whether it has the `?`.
        is_weak: bool,
    },
}

impl<'a> FeatureEntry<'a> {
    /// As cargo reads it.
    pub fn parse(text: &'a str) -> Self {
        match text.split_once('/') {
            Some((name, feature)) => Self::Passed {
                dependency: name.trim_end_matches('?'),
                feature,
                is_weak: name.ends_with('?'),
            },
            None => text.strip_prefix("dep:").map_or(Self::Own(text), Self::Dependency),
        }
    }
}

/// A value as cargo takes it, or each entry of a list. `NONE` has no text.
fn texts(outcome: &Outcome) -> Vec<String> {
    match outcome {
        Outcome::Value(Value::Text(text)) => vec![text.to_string()],
        Outcome::Value(number) => vec![number.to_string()],
        Outcome::Symbol(Some(word)) => {
            vec![word.trim_matches('"').trim_start_matches("r#").to_owned()]
        }
        other => other.entries().iter().flat_map(texts).collect(),
    }
}

impl CargoBuild {
    /// What a characterization's values ask of cargo.
    ///
    /// # Errors
    /// If cargo cannot be told one of them.
    pub fn of(resolved: &Resolved) -> Result<Self, Box<Diagnostic>> {
        let mut board = Self::of_values(resolved)?;
        if let Some(&last) = resolved.overlays.last() {
            let config = &resolved.config;
            let plain = if config.describes_builds() {
                Self::of_values(&config.resolve(resolved.id, resolved.width).0)?
            } else {
                board.clone()
            };
            if let Some(what) = board.forbidden_change(&plain) {
                let overlay = config.entry(last);
                let error = Diagnostic::error(format!("an overlay may not {what}"))
                    .at(config.sources.place(overlay.at..overlay.at + overlay.name.len()))
                    .help("make this a board of its own with `BASED_ON`, or narrow `FITS`");
                return Err(Box::new(Diagnostic {
                    characterization: Some(resolved.label()),
                    ..error
                }));
            }
            board.overlays =
                resolved.overlays.iter().map(|&id| config.entry(id).name.clone()).collect();
            board.plain = Some(Box::new(plain));
        }
        Ok(board)
    }

    /// An overlay is selected by a feature, which can only add features.
    fn forbidden_change(&self, plain: &Self) -> Option<String> {
        let settings = [
            ("target", self.target == plain.target),
            ("toolchain", self.toolchain == plain.toolchain),
            ("runner", self.runner == plain.runner),
            ("flags", self.rustflags == plain.rustflags),
        ];
        let changed = settings.iter().find(|(_, is_same)| !is_same);
        let lost = plain.features.iter().find(|feature| !self.wants(&feature.entry));
        (changed.map(|(what, _)| format!("change the board's {what}")))
            .or(lost.map(|feature| format!("take away the feature `{}`", feature.entry)))
    }

    /// The board without its overlays.
    pub fn plain(&self) -> &Self {
        self.plain.as_deref().unwrap_or(self)
    }

    /// The entries that only its overlays ask for.
    pub fn added_features(&self) -> impl Iterator<Item = &Feature> {
        self.features.iter().filter(|feature| !self.plain().wants(&feature.entry))
    }

    /// The board's variables that its overlays take away.
    pub fn cleared_variables(&self) -> impl Iterator<Item = &str> {
        let names = self.plain().env.iter().map(|(name, _)| name.as_str());
        names.filter(|name| self.env.iter().all(|(kept, _)| kept != name))
    }

    /// Its name with those of its overlays, such as `REMOTE+DEBUG`.
    pub fn label(&self) -> String {
        [std::slice::from_ref(&self.name), &self.overlays].concat().join("+")
    }

    fn of_values(resolved: &Resolved) -> Result<Self, Box<Diagnostic>> {
        let mut board = Self { name: resolved.name().to_owned(), ..Self::default() };
        for (id, toggle) in resolved.config.toggles.iter().enumerate() {
            let Some(build) = &resolved.config.declarations[id].build else { continue };
            let outcome = resolved.outcome(id);
            let refuse =
                |message: String, help: &str| Err(Box::new(resolved.blame(id, message, help)));
            if *outcome == Outcome::Opaque {
                let message =
                    format!("`{}` is C-only, so cargo cannot be told its value", toggle.name);
                return refuse(message, "make it a `MACRO_CHAR_ARRAY` or a `SYMBOL`");
            }
            let texts = match toggle.dependency() {
                Some(_) => Vec::from_iter(resolved.for_dependency(id)),
                None => texts(outcome),
            };
            for (template, span) in &build.features {
                let feature =
                    |entry| Feature { entry, owner: toggle.name.clone(), span: span.clone() };
                if !outcome.is_on() {
                    board
                        .unwanted
                        .extend((!template.contains("@VALUE@")).then(|| feature(template.clone())));
                    continue;
                }
                for entry in texts.iter().map(|text| template.replace("@VALUE@", text)) {
                    if !board.wants(&entry) {
                        board.features.push(feature(entry));
                    }
                }
            }
            let Some((key, _)) = &build.cargo else { continue };
            if texts.iter().any(|text| text.contains('\0')) {
                return refuse("cargo cannot be given a zero byte".to_owned(), "take it out");
            }
            board.set(key, texts, toggle.decl.is_list() || toggle.dependency().is_some());
        }
        let config = &resolved.config;
        let roots = [resolved.id].into_iter().chain(resolved.overlays.iter().copied());
        let roots = roots.filter(|_| config.has_entry_features);
        for entry in
            roots.flat_map(|root| config.lineage(root..root + 1).order).map(|id| config.entry(id))
        {
            for (feature, span) in &entry.features {
                if !board.wants(feature) {
                    let (entry, owner) = (feature.clone(), entry.name.clone());
                    board.features.push(Feature { entry, owner, span: span.clone() });
                }
            }
        }
        let unwanted = std::mem::take(&mut board.unwanted);
        board.unwanted =
            unwanted.into_iter().filter(|feature| !board.wants(&feature.entry)).collect();
        Ok(board)
    }

    /// Whether the YAML asks for this entry.
    pub fn wants(&self, entry: &str) -> bool {
        self.features.iter().any(|feature| feature.entry == entry)
    }

    fn set(&mut self, key: &CargoKey, texts: Vec<String>, is_list: bool) {
        let Some(first) =
            texts.first().filter(|first| is_list || !first.trim().is_empty()).cloned()
        else {
            return;
        };
        let arguments =
            if is_list { Arguments::List(texts) } else { Arguments::Line(first.clone()) };
        match key {
            CargoKey::Target => self.target = Some(first.trim().to_owned()),
            CargoKey::Toolchain => self.toolchain = Some(first.trim().to_owned()),
            CargoKey::Runner => self.runner = Some(arguments),
            CargoKey::Rustflags => self.rustflags = Some(arguments),
            // The options of two packages may be one variable.
            CargoKey::Env(name) if self.env.iter().any(|(other, _)| other == name) => {}
            CargoKey::Env(name) => self.env.push((name.clone(), first)),
        }
    }

    /// Whether it has anything that only an alias or `with` can give cargo.
    pub fn has_settings(&self) -> bool {
        self.target.is_some()
            || self.toolchain.is_some()
            || self.runner.is_some()
            || self.rustflags.is_some()
            || !self.env.is_empty()
    }
}
