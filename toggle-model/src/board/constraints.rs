//! `MIN`, `MAX`, `CHOICES` and `MAX_LEN`, as values.

use crate::diagnostic::clip;
use crate::{Mistake, Value};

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
    /// Why `value` is not allowed.
    pub fn violation(&self, value: &Value) -> Option<Box<Mistake>> {
        let shown = || clip(&value.to_string());
        let (message, help) = if let Some(min) = self.min.as_ref().filter(|min| value.is_below(min))
        {
            (format!("{} is below MIN, which is {min}", shown()), format!("use at least {min}"))
        } else if let Some(max) = self.max.as_ref().filter(|max| max.is_below(value)) {
            (format!("{} is above MAX, which is {max}", shown()), format!("use at most {max}"))
        } else if !self.choices.is_empty() && self.choices.iter().all(|(_, choice)| choice != value)
        {
            let names: Vec<&str> = self.choices.iter().map(|(name, _)| name.as_str()).collect();
            let help = format!("use one of {}", names.join(", "));
            (format!("{} is not among the CHOICES", shown()), help)
        } else if let (Value::Text(text), Some(max_len)) = (value, self.max_len)
            && text.len() > max_len
        {
            let message = format!("this text has {} bytes, but MAX_LEN is {max_len}", text.len());
            (message, "shorten it, or raise MAX_LEN".to_owned())
        } else {
            return None;
        };
        Some(Mistake::anywhere(message, help))
    }
}
