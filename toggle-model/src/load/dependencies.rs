//! The options of dependencies, which a board sets through variables.

use super::fields::Reporter;
use crate::config::formula::{Body, Choice};
use crate::expr::{self, Expr, ExprKind, Operand, Referent, Scope};
use crate::read::{Field, Node, Scalar, flow_list};
use crate::{
    Build, CargoKey, Config, Decl, Declaration, Formula, Mistake, Structure, Toggle, ToggleId,
    Value, is_identifier, variable_name,
};

impl Config {
    /// The toggle that stands for a key such as `my-driver/QUEUE_LEN`, if it is one. It is an
    /// untyped option with `CARGO: env.MY_DRIVER_QUEUE_LEN`, which neither Rust nor C gets.
    pub(super) fn declare_dependency_option(&mut self, key: &Scalar) -> Option<ToggleId> {
        let (package, option) = key.text.trim().split_once('/')?;
        if !is_identifier(&package.replace('-', "_")) || !is_identifier(option) {
            return None;
        }
        let own = (variable_name(package, ""), variable_name("", option));
        let is_same = |toggle: &Toggle| {
            toggle.dependency().is_some_and(|(package, option)| {
                (variable_name(package, ""), variable_name("", option)) == own
            })
        };
        if let Some(id) = self.toggles.iter().position(is_same) {
            self.names_mut().referents.insert(key.text.trim().to_owned(), Referent::Toggle(id));
            return Some(id);
        }
        let unset = Formula::new(Scalar::default(), Body::Symbol(Choice::One(Operand::Absent)));
        let cargo = Some((CargoKey::Env(variable_name(package, option)), key.span()));
        let declaration = Declaration {
            build: Some(Box::new(Build { span: key.span(), features: Vec::new(), cargo })),
            ..Declaration::new(unset, format!("An option of `{package}`."))
        };
        let toggle =
            Toggle::new(format!("{package}/{option}"), Decl::Untyped, Structure::Dependency);
        Some(self.push_toggle(toggle, declaration))
    }

    /// The value of a dependency's option. Its type is not known, so `1.10` may be text. What is
    /// not plainly a formula is therefore passed on as it is written.
    pub(super) fn read_for_dependency(
        &self,
        field: Field,
        reporter: &mut Reporter<'_>,
    ) -> Option<Formula> {
        let scalar = match field.value {
            Node::List(_) => return Some(self.list_for_dependency(field, reporter)),
            _ => reporter.scalar(field)?,
        };
        let text = scalar.text.trim();
        if let Some(id) = self.symbol_or_list(text) {
            return Some(Formula { reads: vec![id], ..Formula::new(scalar, Body::Alias(id)) });
        }
        let names = expr::identifiers(text);
        // A board's name is a number only to this project, so by itself it is a word.
        let is_board = self.characterization_names().any(|board| board == text);
        let has_names =
            !is_board && names.into_iter().any(|name| self.referents.contains_key(&text[name]));
        let mistake = match expr::parse(&scalar.text, Scope::of(self)) {
            Ok(parsed)
                if parsed.unknown.is_empty()
                    && (has_names || text.contains([' ', '*', '(', '<', '"'])) =>
            {
                match Scope::of(self).misuse(&parsed.expr, false) {
                    Some((_, mistake)) => mistake,
                    None => {
                        let formula = Formula::new(scalar, Body::Expr(parsed.expr));
                        return Some(Formula { reads: parsed.reads, ..formula });
                    }
                }
            }
            Ok(parsed) if has_names => {
                let help = "declare it, or write text as '\"text\"'";
                self.unknown_name(&scalar.text, &parsed.unknown[0], help)
            }
            Err(mistake) if has_names => Box::new(Mistake {
                help: "complete the formula, or write text as '\"text\"'".to_owned(),
                ..*mistake
            }),
            _ => return Some(as_written(scalar)),
        };
        reporter.push(scalar.locate(reporter.sources, *mistake));
        None
    }

    fn list_for_dependency(&self, field: Field, reporter: &mut Reporter<'_>) -> Formula {
        let at = field.key.at;
        let entries = reporter.scalars(field);
        for entry in &entries {
            let mut names = expr::identifiers(&entry.text).into_iter();
            if names.any(|name| self.toggle(&entry.text[name]).is_some()) {
                let message = "a dependency would not know this project's toggles in a list";
                reporter.error(
                    entry.span(),
                    message,
                    "declare the list as a toggle, and name that here",
                );
            }
        }
        let text = flow_list(entries.iter().map(|entry| entry.text.clone()));
        as_written(Scalar { text, at, verbatim: false })
    }
}

fn as_written(scalar: Scalar) -> Formula {
    let kind = ExprKind::Literal(Value::Text(scalar.text.trim().into()));
    let span = 0..scalar.text.len();
    Formula::new(scalar, Body::Expr(Expr { kind, span }))
}
