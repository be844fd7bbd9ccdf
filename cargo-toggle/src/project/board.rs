//! What `FEATURES` and `CARGO` come to in one characterization.

use toggle_model::{CargoKey, Diagnostic, Entry, Outcome, Resolved, ToggleId, Value};

#[derive(Default)]
pub struct Board {
    pub name: String,
    pub features: Vec<Feature>,
    pub target: Option<String>,
    pub runner: Option<String>,
    pub rustflags: Option<String>,
    pub env: Vec<(String, String)>,
}

/// An entry for the board's cargo feature.
pub struct Feature {
    pub entry: String,
    pub toggle: ToggleId,
    /// The template in `defaults.yaml` that it comes from.
    pub span: std::ops::Range<usize>,
}

/// A value as cargo takes it, or each entry of a list. `NONE` has no text.
fn texts(outcome: &Outcome) -> Vec<String> {
    let text = |value: &Value| match value {
        Value::Text(text) => text.to_string(),
        number => number.to_string(),
    };
    match outcome {
        Outcome::Value(value) => vec![text(value)],
        Outcome::List(entries) => Vec::from_iter(entries.iter().map(|entry| match entry {
            Entry::Value(value) => text(value),
            Entry::Word(word) => word.to_string(),
        })),
        other => Vec::from_iter(other.word().map(|word| word.trim_matches('"').to_owned())),
    }
}

impl Board {
    pub fn of(resolved: &Resolved) -> Result<Self, Box<Diagnostic>> {
        let mut board = Self { name: resolved.name().to_owned(), ..Self::default() };
        for (id, toggle) in resolved.config.declared() {
            let (Some(build), outcome) = (&toggle.build, resolved.outcome(id)) else { continue };
            let refuse =
                |message: String, help: &str| Err(Box::new(resolved.blame(id, message, help)));
            if *outcome == Outcome::Opaque {
                let message =
                    format!("`{}` is C-only, so cargo cannot be told its value", toggle.name);
                return refuse(message, "make it a `MACRO_CHAR_ARRAY` or a `SYMBOL`");
            }
            let texts = texts(outcome);
            for (template, span) in build.features.iter().filter(|_| outcome.is_on()) {
                for entry in texts.iter().map(|text| template.replace("@VALUE@", text)) {
                    if board.features.iter().all(|other| other.entry != entry) {
                        board.features.push(Feature { entry, toggle: id, span: span.clone() });
                    }
                }
            }
            let text = texts.into_iter().next().filter(|text| !text.trim().is_empty());
            let (Some((key, _)), Some(text)) = (&build.cargo, text) else { continue };
            match key {
                _ if text.contains('\0') => {
                    return refuse("cargo cannot be given a zero byte".to_owned(), "take it out");
                }
                CargoKey::Target => board.target = Some(text.trim().to_owned()),
                CargoKey::Runner => board.runner = Some(text),
                CargoKey::Rustflags => board.rustflags = Some(text),
                CargoKey::Env(name) => board.env.push((name.clone(), text)),
            }
        }
        Ok(board)
    }
}
