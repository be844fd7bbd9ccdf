//! `use`: points rust-analyzer at a board, in VS Code's settings and in print for other editors.
//!
//! There is no `rust-analyzer.toml`: the server loads a workspace without its `cargo` settings.

use std::io::{self, Write};
use std::path::Path;

use jsonc_parser::cst::{CstInputValue, CstRootNode};
use serde_json::{Map, Value, json};
use toggle_model::{BOARD_VARIABLE as VARIABLE, CargoKey, FEATURES_VARIABLE, OVERLAYS_VARIABLE};

use crate::cargo::{Selection, overlays};
use crate::output::{Failure, Result, Staging, report};
use crate::project::{Project, no_boards, stop_at_errors};
use toggle_model::CargoBuild;

const TOOLCHAIN: &str = "RUSTUP_TOOLCHAIN";

struct Choice<'a> {
    project: &'a Project<'a>,
    board: &'a CargoBuild,
    selection: Selection<'a>,
    /// Those of its overlays.
    variables: Vec<(String, String)>,
}

pub fn run(project: &Project, name: &str, out: &mut dyn Write) -> Result<()> {
    if project.config.sources.is_library {
        return Err(no_boards());
    }
    let board = &match project.board(project.characterization(name)?) {
        Ok(board) => board,
        Err(mistakes) => return stop_at_errors(&mistakes),
    };
    let workspace = project.require_workspace()?;
    let members = Vec::from_iter(&workspace.members);
    let mut selection = Selection::new(project, &members, board, true)?;
    selection.add_overlays(project, &members, board)?;
    let variables = overlays::variables(project, board)?;
    selection.require_nameable()?;
    let (choice, mut staging) =
        (Choice { project, board, selection, variables }, Staging::default());
    let path = workspace.root.join(".vscode/settings.json");
    let (text, settings) = choice.json(&path).map_err(Failure::file("read", &path))?;
    staging.add(&path, text.as_bytes())?;
    staging.commit()?;
    report::status("Selected", &format!("{} in {}", board.label(), report::shown(&path).display()));
    report::status("Note", "in another editor, give rust-analyzer these settings");
    writeln!(out, "{}", json!({ "cargo": settings }))?;
    Ok(())
}

impl Choice<'_> {
    /// The value of each `cargo` setting, given what it was; `null` removes it. What is no board's stays.
    fn settings(&self, old: &dyn Fn(&str) -> Value) -> [(&'static str, Value); 5] {
        let config = &self.project.config;
        let is_board = |entry: &&str| {
            entry.rsplit('/').next().is_some_and(|name| config.is_selecting_feature(name))
        };
        // The entries that the last mix needed.
        let of_mix = old("extraEnv")[FEATURES_VARIABLE].as_str().unwrap_or_default().to_owned();
        let is_board = |entry: &&str| {
            is_board(entry)
                || of_mix.split(',').any(|own| *entry == own || entry.ends_with(&format!("/{own}")))
        };
        let (kept, own) = (old("features"), &self.selection.features);
        let kept = kept.as_array().into_iter().flatten().filter_map(Value::as_str);
        let kept = kept.filter(|entry| !is_board(entry) && !own.iter().any(|it| it == entry));
        let features: Vec<&str> = kept.chain(own.iter().map(String::as_str)).collect();

        let keys = || config.declarations.iter().filter_map(toggle_model::Declaration::cargo_key);
        let mut env: Map<_, _> = old("extraEnv").as_object().cloned().unwrap_or_default();
        env.retain(|name, _| {
            ![VARIABLE, OVERLAYS_VARIABLE, FEATURES_VARIABLE].contains(&name.as_str())
                && (name != TOOLCHAIN || keys().all(|key| *key != CargoKey::Toolchain))
                && keys().all(|key| *key != CargoKey::Env(name.clone()))
        });
        env.extend(
            self.board
                .env
                .iter()
                .chain(&self.variables)
                .map(|(name, value)| (name.clone(), json!(value))),
        );
        env.extend(
            self.selection.needs_variable.then(|| (VARIABLE.to_owned(), json!(self.board.name))),
        );

        env.extend(self.board.toolchain.iter().map(|name| (TOOLCHAIN.to_owned(), json!(name))));

        let has_targets = keys().any(|key| *key == CargoKey::Target);
        let or_old = |key, new: Value| (key, if has_targets { new } else { old(key) });
        [
            ("features", json!(features)),
            ("noDefaultFeatures", json!(self.selection.drops_defaults.then_some(true))),
            ("extraEnv", json!((!env.is_empty()).then_some(env))),
            or_old("target", json!(self.board.target)),
            // A target with no `std` has no tests.
            or_old("allTargets", json!(self.board.target.as_ref().map(|_| false))),
        ]
    }

    /// The new text of VS Code's file, and the settings that are in force.
    fn json(&self, path: &Path) -> io::Result<(String, Map<String, Value>)> {
        let text = if path.exists() { std::fs::read_to_string(path)? } else { "{\n}\n".to_owned() };
        let root = CstRootNode::parse(&text, &Default::default()).map_err(io::Error::other)?;
        let object =
            root.object_value_or_create().ok_or_else(|| io::Error::other("it holds no object"))?;
        let old = object.to_serde_value().unwrap_or_default();
        let old = |key: &str| old[format!("rust-analyzer.cargo.{key}")].clone();
        let settings = self.settings(&old);
        for (key, value) in settings.iter().filter(|(key, value)| *value != old(key)) {
            let key = format!("rust-analyzer.cargo.{key}");
            match object.get(&key) {
                Some(property) if value.is_null() => property.remove(),
                Some(property) => property.set_value(input(value)),
                None => drop(object.append(&key, input(value))),
            }
        }
        let set = settings.into_iter().filter(|(_, value)| !value.is_null());
        Ok((root.to_string(), set.map(|(key, value)| (key.to_owned(), value)).collect()))
    }
}

fn input(value: &Value) -> CstInputValue {
    match value {
        Value::Null => CstInputValue::Null,
        Value::Bool(on) => CstInputValue::Bool(*on),
        Value::Number(number) => CstInputValue::Number(number.to_string()),
        Value::String(text) => CstInputValue::String(text.clone()),
        Value::Array(values) => CstInputValue::Array(values.iter().map(input).collect()),
        Value::Object(fields) => {
            CstInputValue::Object(fields.iter().map(|(key, it)| (key.clone(), input(it))).collect())
        }
    }
}
