//! Errors, in toggle-meister's shapes.

use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::{Extension, Json};
use serde_json::{Value, json};

use crate::domain::Refusal;

pub type Result<T> = std::result::Result<T, Error>;

pub struct Error {
    pub status: StatusCode,
    /// For people.
    pub message: String,
    body: Value,
}

/// Travels with an error's response, so that the dashboard can show it as a page.
#[derive(Clone)]
pub struct Message(pub String);

impl Error {
    pub fn new(status: StatusCode, message: impl Into<String>) -> Self {
        let message = message.into();
        Self { status, body: json!({ "Message": message }), message }
    }

    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    /// For a refusal of what the body names, which is no missing route.
    pub fn in_body(refusal: Refusal) -> Self {
        match refusal {
            Refusal::NotFound(message) => Self::invalid(message),
            other => other.into(),
        }
    }

    pub fn unparsable(details: &serde_json::Error) -> Self {
        let reason = "Invalid Json";
        Self {
            body: json!({ "reason": reason, "details": details.to_string() }),
            ..Self::invalid(reason)
        }
    }

    pub fn unauthenticated() -> Self {
        let error = Self::new(StatusCode::UNAUTHORIZED, "log in first");
        Self { body: json!({ "error": "Unauthenticated" }), ..error }
    }

    pub fn forbidden(reason: &str) -> Self {
        Self { body: json!({ "reason": reason }), ..Self::new(StatusCode::FORBIDDEN, reason) }
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        let status = match refusal {
            Refusal::Invalid(_) => StatusCode::BAD_REQUEST,
            Refusal::NotFound(_) => StatusCode::NOT_FOUND,
            Refusal::Conflict(_) => StatusCode::CONFLICT,
            Refusal::Forbidden(_) => StatusCode::FORBIDDEN,
            Refusal::Unavailable(_) => StatusCode::SERVICE_UNAVAILABLE,
        };
        Self::new(status, refusal.to_string())
    }
}

impl IntoResponse for Error {
    fn into_response(self) -> Response {
        (self.status, Extension(Message(self.message)), Json(self.body)).into_response()
    }
}

/// The `ETag` of some contents, and whether the request has it already.
pub fn entity_tag(contents: &[u8], headers: &HeaderMap) -> (String, bool) {
    let tag = format!("\"{}\"", &crate::secret::hash(contents)[..32]);
    let lists = headers.get_all("if-none-match").iter().filter_map(|value| value.to_str().ok());
    let mut known =
        lists.flat_map(|list| list.split(',')).map(|it| it.trim().trim_start_matches("W/"));
    let is_known = known.any(|known| known == tag || known == "*");
    (tag, is_known)
}

/// A reply that needs no login, and that any site's page may read.
pub fn open(body: Value) -> impl IntoResponse {
    ([("access-control-allow-origin", "*")], Json(body))
}
