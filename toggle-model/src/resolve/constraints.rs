//! `MIN`, `MAX`, `CHOICES` and `MAX_LEN`, as values.

use crate::Value;
use crate::diagnostic::clip;

/// The values that a toggle may take.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Constraints {
    /// `MIN`.
    pub min: Option<Value>,
    /// `MAX`.
    pub max: Option<Value>,
    /// `CHOICES`, each as written and as a value; empty if any value will do.
    pub choices: Vec<(String, Value)>,
    /// `MAX_LEN`, if given.
    pub max_len: Option<usize>,
}

impl Constraints {
    /// Why `value` is not allowed, and the remedy.
    pub fn violation(&self, value: &Value) -> Option<(String, String)> {
        let shown = || clip(&value.to_string());
        if let Some(min) = self.min.as_ref().filter(|min| value.is_below(min)) {
            return Some((
                format!("{} is below MIN, which is {min}", shown()),
                format!("use at least {min}"),
            ));
        }
        if let Some(max) = self.max.as_ref().filter(|max| max.is_below(value)) {
            return Some((
                format!("{} is above MAX, which is {max}", shown()),
                format!("use at most {max}"),
            ));
        }
        if !self.choices.is_empty() && self.choices.iter().all(|(_, choice)| choice != value) {
            let names: Vec<&str> = self.choices.iter().map(|(name, _)| name.as_str()).collect();
            return Some((
                format!("{} is not among the CHOICES", shown()),
                format!("use one of {}", names.join(", ")),
            ));
        }
        match (value, self.max_len) {
            (Value::Text(text), Some(max_len)) if text.len() > max_len => Some((
                format!("this text has {} bytes, but MAX_LEN is {max_len}", text.len()),
                "shorten it, or raise MAX_LEN".to_owned(),
            )),
            _ => None,
        }
    }
}
