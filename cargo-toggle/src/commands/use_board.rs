//! `use`: points rust-analyzer at a board, in its own file and in that of VS Code.

use std::io;
use std::path::Path;

use jsonc_parser::cst::{CstInputValue, CstRootNode};
use serde_json::{Map, Value, json};
use toggle_model::CargoKey;

use crate::cargo::{Selection, TomlFile, VARIABLE};
use crate::output::{Failure, Result, Staging, report};
use crate::project::board::Board;
use crate::project::{Project, stop_at_errors};

struct Choice<'a> {
    project: &'a Project<'a>,
    board: &'a Board,
    selection: Selection<'a>,
}

pub fn run(project: &Project, name: &str) -> Result<()> {
    let (id, boards) = (project.characterization(name)?, project.boards());
    let board = match &boards[id] {
        Ok(board) => board,
        Err(mistakes) => return stop_at_errors(mistakes),
    };
    let workspace = project.require_workspace()?;
    let selection =
        Selection::new(project, &Vec::from_iter(&workspace.members), &board.name, true)?;
    selection.require_nameable()?;
    let (choice, mut staging) = (Choice { project, board, selection }, Staging::default());
    let paths = ["rust-analyzer.toml", ".vscode/settings.json"].map(|it| workspace.root.join(it));
    choice.write_toml(&paths[0], &mut staging)?;
    staging.add(
        &paths[1],
        choice.json(&paths[1]).map_err(Failure::file("read", &paths[1]))?.as_bytes(),
    )?;
    staging.commit()?;
    let [own, code] = paths.map(|path| report::shown(&path).display().to_string());
    report::status("Selected", &format!("{} in {own} and {code}", board.name));
    Ok(())
}

impl Choice<'_> {
    /// The value of each setting, given what it was; `null` removes it. What is no board's stays.
    fn settings(&self, old: &dyn Fn(&str) -> Value) -> [(&'static str, Value); 5] {
        let config = &self.project.config;
        let is_board = |entry: &&str| {
            entry.rsplit('/').next().and_then(|it| config.characterization(it)).is_some()
        };
        let (kept, own) = (old("cargo.features"), &self.selection.features);
        let kept = kept.as_array().into_iter().flatten().filter_map(Value::as_str);
        let kept = kept.filter(|entry| !is_board(entry) && !own.iter().any(|it| it == entry));
        let features: Vec<&str> = kept.chain(own.iter().map(String::as_str)).collect();

        let keys =
            || config.toggles.iter().filter_map(|it| Some(&it.build.as_ref()?.cargo.as_ref()?.0));
        let mut env: Map<_, _> = old("cargo.extraEnv").as_object().cloned().unwrap_or_default();
        env.retain(|name, _| {
            name != VARIABLE && keys().all(|key| *key != CargoKey::Env(name.clone()))
        });
        env.extend(self.board.env.iter().map(|(name, value)| (name.clone(), json!(value))));
        env.extend(
            self.selection.needs_variable.then(|| (VARIABLE.to_owned(), json!(self.board.name))),
        );

        let has_targets = keys().any(|key| *key == CargoKey::Target);
        let or_old = |key, new: Value| (key, if has_targets { new } else { old(key) });
        [
            ("cargo.features", json!(features)),
            ("cargo.noDefaultFeatures", json!(self.selection.drops_defaults.then_some(true))),
            ("cargo.extraEnv", json!((!env.is_empty()).then_some(env))),
            or_old("cargo.target", json!(self.board.target)),
            // A target with no `std` has no tests.
            or_old("cargo.allTargets", json!(self.board.target.as_ref().map(|_| false))),
        ]
    }

    fn write_toml(&self, path: &Path, staging: &mut Staging) -> Result<()> {
        let mut file = TomlFile::read(path)?;
        let old: Value = toml_edit::de::from_document(file.document.clone()).unwrap_or_default();
        let old = |key: &str| key.split('.').fold(&old, |table, key| &table[key]).clone();
        for (key, value) in
            self.settings(&old).into_iter().filter(|(key, value)| *value != old(key))
        {
            let path: Vec<&str> = key.split('.').collect();
            match serde::Serialize::serialize(&value, toml_edit::ser::ValueSerializer::new()) {
                Ok(value) => *file.at(&path) = toml_edit::value(value),
                Err(_) => file.remove(&path),
            }
        }
        file.stage(staging)
    }

    fn json(&self, path: &Path) -> io::Result<String> {
        let text = if path.exists() { std::fs::read_to_string(path)? } else { "{\n}\n".to_owned() };
        let root = CstRootNode::parse(&text, &Default::default()).map_err(io::Error::other)?;
        let object =
            root.object_value_or_create().ok_or_else(|| io::Error::other("it holds no object"))?;
        let old = object.to_serde_value().unwrap_or_default();
        let old = |key: &str| old[format!("rust-analyzer.{key}")].clone();
        for (key, value) in
            self.settings(&old).into_iter().filter(|(key, value)| *value != old(key))
        {
            let key = format!("rust-analyzer.{key}");
            match object.get(&key) {
                Some(property) if value.is_null() => property.remove(),
                Some(property) => property.set_value(input(&value)),
                None => drop(object.append(&key, input(&value))),
            }
        }
        Ok(root.to_string())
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
