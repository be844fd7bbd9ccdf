//! Values that differ when macros are pasted as text, as the C tool's are: with `A: 1+2`, `A*3`
//! is 9 here and 7 there.

use std::collections::HashMap;

use toggle_model::{Diagnostic, Resolved, ToggleId, Type, Value, identifiers, limits, plain_c};

pub fn differences(resolved: &Resolved) -> Vec<Diagnostic> {
    let mut preprocessor = Preprocessor { resolved, bodies: HashMap::new() };
    let mut differing: Vec<(ToggleId, String, String)> = Vec::new();
    for (id, toggle) in resolved.config.declared() {
        let formula = resolved.formula(id);
        if formula.reads.is_empty() && !formula.text().contains(['~', '<'])
            || resolved.is_hidden(id)
        {
            continue;
        }
        let Some(value) =
            resolved.value(id).filter(|value| !value.ty().is_text() && !toggle.decl.is_record())
        else {
            continue;
        };
        let Some(pasted) = preprocessor.expand(&plain_c(&resolved.formula_in_c(id)), 0) else {
            continue;
        };
        // A macro has no type of its own in C.
        let ty = toggle
            .decl
            .ty()
            .filter(|ty| !toggle.decl.is_macro() || ty.is_float() || *ty == Type::Bool);
        let in_c = match resolved.evaluate_text(&pasted, ty) {
            Ok(in_c) if is_same(&in_c, value) => continue,
            Ok(in_c) => format!("is {in_c}"),
            Err(mistake) if mistake.cause == toggle_model::Cause::Limit => continue,
            Err(_) => "is an error".to_owned(),
        };
        differing.push((
            id,
            format!("`{}` is {value}, but with macros pasted as text it {in_c}", toggle.name),
            pasted,
        ));
    }
    // A value that reads a differing one would only repeat the finding.
    let is_cause = |id| {
        resolved.formula(id).reads.iter().all(|read| differing.iter().all(|other| other.0 != *read))
    };
    let causes = differing.iter().filter(|(id, ..)| is_cause(*id));
    causes
        .map(|(id, message, pasted)| {
            let pasted: String = pasted.chars().take(120).collect();
            let help = format!("C's preprocessor makes it `{pasted}`; add parentheses or a cast to the macros it reads");
            Diagnostic { severity: toggle_model::Severity::Warning, ..resolved.blame(*id, message.clone(), help) }
        })
        .collect()
}

fn is_same(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Int(a, _), Value::Int(b, _)) => a == b,
        (Value::Float(a, _), Value::Float(b, _)) => a == b,
        (Value::Int(a, _), Value::Float(b, _)) | (Value::Float(b, _), Value::Int(a, _)) => {
            *a as f64 == *b
        }
        _ => false,
    }
}

struct Preprocessor<'a> {
    resolved: &'a Resolved,
    /// The macros without parameters that are expanded so far.
    bodies: HashMap<ToggleId, Option<String>>,
}

impl Preprocessor<'_> {
    /// `None` if the result would be past the model's limits.
    fn expand(&mut self, text: &str, depth: usize) -> Option<String> {
        if depth > limits::EXPRESSION_DEPTH {
            return None;
        }
        let (config, mut expanded, mut copied) = (&self.resolved.config, String::new(), 0);
        for name in identifiers(text) {
            let id = config.toggle(&text[name.clone()]).filter(|&id| self.is_pasted(id));
            let Some(id) = id.filter(|_| name.start >= copied) else { continue };
            let body = plain_c(&self.resolved.formula_in_c(id));
            expanded += &text[copied..name.start];
            copied = name.end;
            let pasted = match &config.toggles[id].parameters() {
                Some(parameters) => {
                    let (arguments, len) = split_arguments(&text[name.end..])?;
                    copied += len;
                    self.expand(&put_arguments(&body, parameters, &arguments)?, depth + 1)?
                }
                None => {
                    if !self.bodies.contains_key(&id) {
                        let body = self.expand(&body, depth + 1);
                        self.bodies.insert(id, body);
                    }
                    self.bodies[&id].clone()?
                }
            };
            // The preprocessor never joins two tokens into one.
            if expanded.ends_with(['+', '-', '&']) && pasted.starts_with(['+', '-', '&']) {
                expanded.push(' ');
            }
            expanded += &pasted;
            if expanded.len() > limits::VALUE_BYTES {
                return None;
            }
        }
        Some(expanded + &text[copied..])
    }

    /// Whether the C tool makes a `#define` of it, from text that is C.
    fn is_pasted(&self, id: ToggleId) -> bool {
        let (toggle, formula) = (&self.resolved.config.toggles[id], self.resolved.formula(id));
        let is_c = || match self.resolved.value(id) {
            Some(Value::Text(_)) => false,
            Some(Value::Int(_, Type::Char | Type::Bool)) => {
                !formula.reads.is_empty()
                    || formula.text().len() > 1
                        && self.resolved.evaluate_text(formula.text(), None).is_ok()
            }
            _ => true,
        };
        toggle.decl.is_macro() && is_c() && self.resolved.outcome(id).is_there()
    }
}

/// The arguments in the parentheses that `text` starts with, and the length of those.
fn split_arguments(text: &str) -> Option<(Vec<&str>, usize)> {
    let (mut arguments, mut start, mut depth) = (Vec::new(), text.find('(')? + 1, 0usize);
    for (at, mark) in text.match_indices(['(', ')', ',']) {
        if text[..at].ends_with('\'')
            && text[at + 1..].starts_with('\'')
            && !text[..at - 1].ends_with(|c: char| c.is_alphanumeric())
        {
            continue;
        }
        if depth == 1 && mark != "(" {
            arguments.push(text[start..at].trim());
            start = at + 1;
        }
        match mark {
            "(" => depth += 1,
            ")" if depth == 1 => return Some((arguments, at + 1)),
            ")" => depth = depth.checked_sub(1)?,
            _ => {}
        }
    }
    None
}

fn put_arguments(body: &str, parameters: &[String], arguments: &[&str]) -> Option<String> {
    let (mut pasted, mut copied) = (String::new(), 0);
    for name in identifiers(body) {
        if let Some(index) =
            parameters.iter().position(|parameter| *parameter == body[name.clone()])
        {
            pasted = pasted + &body[copied..name.start] + arguments.get(index)?;
            copied = name.end;
        }
        if pasted.len() > limits::VALUE_BYTES {
            return None;
        }
    }
    Some(pasted + &body[copied..])
}
