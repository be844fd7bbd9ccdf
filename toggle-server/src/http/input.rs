//! Query strings, forms and JSON bodies.

use std::convert::Infallible;
use std::str::FromStr;

use axum::body::Bytes;
use axum::extract::{FromRequest, FromRequestParts, Request};
use axum::http::HeaderMap;
use axum::http::request::Parts;
use serde_json::Value;

use super::reply::{Error, Result};

const ENROLLMENT_ID_BYTES: usize = 256;

/// The value of a header, or nothing.
pub fn header<'a>(headers: &'a HeaderMap, name: &str) -> &'a str {
    headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or_default()
}

pub fn unit_id(id: &str) -> Result<&str> {
    if id.len() <= ENROLLMENT_ID_BYTES && !id.contains('\0') {
        Ok(id)
    } else {
        Err(Error::invalid(format!(
            "a unit's id has up to {ENROLLMENT_ID_BYTES} bytes, and none is zero"
        )))
    }
}

/// Refuses a name that nearly spells a known one. Others are ignored, as clients may rely on.
fn refuse_slips<'a>(names: impl Iterator<Item = &'a String>, known: &[&str]) -> Result<()> {
    for name in names.filter(|name| !known.contains(&name.as_str())) {
        if let Some(meant) = toggle_model::near_miss(name, &mut known.iter().copied()) {
            return Err(Error::invalid(format!("unknown field `{name}`; did you mean `{meant}`?")));
        }
    }
    Ok(())
}

/// Words with which a field plainly means fewer units.
const NARROWING: &str = "unit device serial sn imei mac enrollment enrolment user host hostname \
    customer tenant instance env environment board target targeting filter selector percent \
    percentage pct share ratio fraction bucket rollout canary cohort segment group only except";
/// Whole names that do. As a part of a name, as in `request_id`, they mean nothing.
const IDS: [&str; 6] = ["id", "ids", "uid", "uids", "uuid", "uuids"];

/// Refuses an unknown name with such a word, since to ignore it would widen the request to all.
fn refuse_narrowing<'a>(names: impl Iterator<Item = &'a String>, known: &[&str]) -> Result<()> {
    for name in names.filter(|name| !known.contains(&name.as_str())) {
        let mut words = String::new();
        for (before, letter) in " ".chars().chain(name.chars()).zip(name.chars()) {
            words.extend((before.is_lowercase() && letter.is_uppercase()).then_some(' '));
            words.push(if letter.is_alphabetic() { letter.to_ascii_lowercase() } else { ' ' });
        }
        let stems = |word| ["", "s", "id", "ids", "key"].map(|end| str::strip_suffix(word, end));
        let narrows = |word| NARROWING.split(' ').any(|narrowing| narrowing == word);
        if IDS.contains(&words.trim()) || words.split(' ').flat_map(stems).flatten().any(narrows) {
            return Err(Error::invalid(format!(
                "`{name}` is not read here, and without it this would be for all units; a switch names \
                one unit in `enrollment_id` inside `toggle`, or a share in a state such as `AB:10`"
            )));
        }
    }
    Ok(())
}

/// URL-encoded fields. As an extractor, those of the query string.
pub struct Fields(Vec<(String, String)>);

/// The fields in the body.
pub struct Form(pub Fields);

impl Fields {
    pub fn parse(text: &[u8]) -> Self {
        Self(form_urlencoded::parse(text).into_owned().collect())
    }

    pub fn all<'a>(&'a self, name: &str) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(move |field| field.0 == name).map(|field| field.1.as_str())
    }

    pub fn get(&self, name: &str) -> Option<&str> {
        self.all(name).next()
    }

    /// Empty if it is missing.
    pub fn text(&self, name: &str) -> &str {
        self.get(name).unwrap_or_default()
    }

    pub fn is_true(&self, name: &str) -> bool {
        self.text(name).eq_ignore_ascii_case("true")
    }

    pub fn number<T: FromStr>(&self, name: &str, default: T) -> Result<T> {
        let invalid = |_| Error::invalid(format!("`{name}` must be a whole number in range"));
        self.get(name).map_or(Ok(default), |text| text.parse().map_err(invalid))
    }

    pub fn enrollment_id(&self) -> Result<&str> {
        unit_id(self.text("enrollment_id"))
    }

    /// See [`refuse_slips`].
    pub fn only(&self, known: &[&str]) -> Result<()> {
        refuse_slips(self.0.iter().map(|field| &field.0), known)
    }

    /// See [`refuse_narrowing`].
    pub fn refuse_narrowing(&self) -> Result<()> {
        refuse_narrowing(self.0.iter().map(|field| &field.0), &[])
    }
}

impl<S: Sync> FromRequestParts<S> for Fields {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> std::result::Result<Self, Infallible> {
        Ok(Self::parse(parts.uri.query().unwrap_or_default().as_bytes()))
    }
}

async fn bytes(request: Request) -> Result<Bytes> {
    Bytes::from_request(request, &())
        .await
        .map_err(|refused| Error::new(refused.status(), refused.body_text()))
}

impl<S: Sync> FromRequest<S> for Form {
    type Rejection = Error;

    async fn from_request(request: Request, _: &S) -> Result<Self> {
        Ok(Self(Fields::parse(&bytes(request).await?)))
    }
}

/// Refuses a body that means fewer units than its route can, as JSON or as a form.
pub fn refuse_narrowing_body(body: &[u8]) -> Result<()> {
    match serde_json::from_slice(body) {
        Ok(object) => Object(object).only_for_change(&[]),
        Err(_) => Fields::parse(body).refuse_narrowing(),
    }
}

/// The body of a route that reads none. See [`refuse_narrowing_body`].
pub struct Unread;

impl<S: Sync> FromRequest<S> for Unread {
    type Rejection = Error;

    async fn from_request(request: Request, _: &S) -> Result<Self> {
        refuse_narrowing_body(&bytes(request).await?).map(|()| Self)
    }
}

/// A JSON object in the body, whatever its content type says.
pub struct Object(pub Value);

impl Object {
    /// See [`refuse_slips`].
    pub fn only(&self, known: &[&str]) -> Result<()> {
        refuse_slips(self.0.as_object().into_iter().flat_map(|fields| fields.keys()), known)
    }

    /// [`Self::only`] and [`refuse_narrowing`]. A field that is null narrows nothing.
    pub fn only_for_change(&self, known: &[&str]) -> Result<()> {
        let fields = self.0.as_object().into_iter().flatten().filter(|field| !field.1.is_null());
        self.only(known).and(refuse_narrowing(fields.map(|field| field.0), known))
    }

    /// An empty one is refused: it would widen what was meant for one unit to all.
    pub fn enrollment_id(&self) -> Result<Option<String>> {
        match self.scalar("enrollment_id")? {
            Some(id) if unit_id(&id)?.is_empty() => Err(Error::invalid("`enrollment_id` is empty")),
            id => Ok(id),
        }
    }

    /// A field that may be missing or null.
    pub fn optional(&self, name: &str) -> Result<Option<String>> {
        match &self.0[name] {
            Value::Null => Ok(None),
            Value::String(text) => Ok(Some(text.clone())),
            _ => Err(Error::invalid(format!("`{name}` must be a string"))),
        }
    }

    pub fn required(&self, name: &str) -> Result<String> {
        self.optional(name)?.ok_or_else(|| Error::invalid(format!("`{name}` is missing")))
    }

    /// [`Self::optional`] that takes a number or a boolean as its text.
    pub fn scalar(&self, name: &str) -> Result<Option<String>> {
        match &self.0[name] {
            value @ (Value::Number(_) | Value::Bool(_)) => Ok(Some(value.to_string())),
            _ => self.optional(name),
        }
    }
}

impl<S: Sync> FromRequest<S> for Object {
    type Rejection = Error;

    async fn from_request(request: Request, _: &S) -> Result<Self> {
        match serde_json::from_slice(&bytes(request).await?) {
            Ok(object @ Value::Object(_)) => Ok(Self(object)),
            Ok(_) => Err(Error::invalid("the body must be a JSON object")),
            Err(error) => Err(Error::unparsable(&error)),
        }
    }
}
