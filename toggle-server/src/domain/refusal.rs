//! Why nothing was changed.

use std::fmt;

pub type Result<T> = std::result::Result<T, Refusal>;

/// Why nothing was changed.
#[derive(Debug)]
pub enum Refusal {
    Invalid(String),
    NotFound(String),
    Conflict(String),
    Forbidden(String),
    Unavailable(String),
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Invalid(message)
        | Self::NotFound(message)
        | Self::Conflict(message)
        | Self::Forbidden(message)
        | Self::Unavailable(message)) = self;
        f.write_str(message)
    }
}

impl std::error::Error for Refusal {}

/// Refuses text of more than `most` characters.
pub fn limit(what: &str, text: &str, most: usize) -> Result<()> {
    if text.chars().count() > most {
        Err(Refusal::Invalid(format!("{what} is longer than {most} characters")))
    } else {
        Ok(())
    }
}
