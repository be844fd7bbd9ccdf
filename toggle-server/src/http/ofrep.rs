//! OpenFeature's remote evaluation protocol.

use axum::body::Bytes;
use axum::extract::Path;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use axum::routing::post;
use axum::{Json, Router};
use serde_json::{Value, json};
use toggle_model::Type;

use super::app::{App, State};
use super::auth::bearer;
use super::input::{header, unit_id};
use super::reply::entity_tag;
use crate::domain::{Environment, Fleet, Layer, Time, Toggle, Variable};
use crate::secret;

/// Any site's page may ask. No cookie counts here.
const CORS: [(&str, &str); 4] = [
    ("access-control-allow-origin", "*"),
    ("access-control-allow-methods", "POST"),
    ("access-control-allow-headers", "authorization, content-type, if-none-match, x-api-key"),
    ("access-control-expose-headers", "etag"),
];

pub fn routes() -> Router<App> {
    let preflight = async || (StatusCode::NO_CONTENT, CORS);
    Router::new()
        .route("/ofrep/v1/evaluate/flags", post(bulk).options(preflight))
        .route("/ofrep/v1/evaluate/flags/{*key}", post(single).options(preflight))
}

struct Failure(StatusCode, &'static str, String);

impl Failure {
    fn invalid(code: &'static str, details: impl ToString) -> Self {
        Self(StatusCode::BAD_REQUEST, code, details.to_string())
    }

    fn body(&self, key: Option<&str>) -> Value {
        let mut body = json!({ "errorCode": self.1, "errorDetails": self.2 });
        key.into_iter().for_each(|key| body["key"] = key.into());
        body
    }

    fn response(&self, key: Option<&str>) -> Response {
        (self.0, CORS, Json(self.body(key))).into_response()
    }
}

struct Context<'a> {
    environment: &'a Environment,
    unit: String,
    /// Without a token, only what is on or off can be read.
    has_token: bool,
    now: Time,
}

impl<'a> Context<'a> {
    fn read(fleet: &'a Fleet, headers: &HeaderMap, body: &[u8]) -> Result<Self, Failure> {
        let token = bearer(headers)
            .or(Some(header(headers, "x-api-key")).filter(|it| !it.is_empty()))
            .map(secret::hash);
        let refuse = |status, why: &str| Err(Failure(status, "GENERAL", why.to_owned()));
        let service = match token.as_ref().filter(|hash| fleet.holder_of(hash).is_none()) {
            None => None,
            Some(hash) => match fleet.device_token(hash) {
                Some(token) if token.is_for_service => Some(token),
                Some(_) => return refuse(StatusCode::FORBIDDEN, "this is a device's token"),
                None => return refuse(StatusCode::UNAUTHORIZED, "nobody has this token"),
            },
        };
        let body: Value =
            serde_json::from_slice(body).map_err(|why| Failure::invalid("PARSE_ERROR", why))?;
        let invalid = |details: &str| Failure::invalid("INVALID_CONTEXT", details);
        let name = body["context"]["environment"]
            .as_str()
            .ok_or_else(|| invalid("the context needs an `environment`"))?;
        let unit = match &body["context"]["targetingKey"] {
            Value::Null => "",
            key => unit_id(key.as_str().ok_or_else(|| invalid("`targetingKey` must be a string"))?)
                .map_err(|it| invalid(&it.message))?,
        };
        let environment = fleet.environment(name).map_err(|why| invalid(&why.to_string()))?;
        if service.is_some_and(|token| !token.opens(&environment.name, unit)) {
            return refuse(StatusCode::FORBIDDEN, "this token is for another environment or unit");
        }
        Ok(Self {
            environment,
            unit: unit.to_owned(),
            has_token: token.is_some(),
            now: Time::now(),
        })
    }

    fn may_read(&self, toggle: &Toggle) -> bool {
        self.has_token || self.environment.variable(toggle).is_none_or(Variable::is_bool)
    }

    fn evaluate(&self, toggle: &Toggle, key: &str) -> Result<Value, Failure> {
        let answer = self.environment.answer(toggle, &self.unit, self.now);
        if answer.is_shared && self.unit.is_empty() {
            return Err(Failure::invalid(
                "TARGETING_KEY_MISSING",
                "only some units have this value",
            ));
        }
        let value = match &answer.given.value {
            Some(toggle_model::Value::Text(text)) => json!(**text),
            Some(number) if number.ty() != Type::Bool => {
                number.to_string().parse().unwrap_or_default()
            }
            _ => json!(answer.given.is_on),
        };
        let choice = self
            .environment
            .variable(toggle)
            .zip(answer.given.value.as_ref())
            .and_then(|(it, value)| it.choice(value));
        let reason = match answer.layer {
            Some(Layer::Unit) => "TARGETING_MATCH",
            _ if answer.is_shared => "SPLIT",
            _ => "STATIC",
        };
        let variant = choice.unwrap_or(if answer.given.is_on { "on" } else { "off" });
        let metadata = json!({ "layer": answer.layer.map_or("yaml", Layer::name) });
        Ok(
            json!({ "key": key, "value": value, "reason": reason, "variant": variant, "metadata": metadata }),
        )
    }
}

async fn single(app: State, Path(key): Path<String>, headers: HeaderMap, body: Bytes) -> Response {
    let fleet = app.service.fleet();
    let evaluated = Context::read(&fleet, &headers, &body).and_then(|context| {
        let unknown = || {
            Failure(StatusCode::NOT_FOUND, "FLAG_NOT_FOUND", format!("there is no toggle `{key}`"))
        };
        let toggle =
            fleet.toggles.get(&key).or_else(|| fleet.in_any_case(&key)).ok_or_else(unknown)?;
        if !context.may_read(toggle) {
            return Err(Failure(
                StatusCode::UNAUTHORIZED,
                "GENERAL",
                "a value needs a token".to_owned(),
            ));
        }
        app.service.count(toggle, context.environment);
        context.evaluate(toggle, &key)
    });
    evaluated.map_or_else(
        |failure| failure.response(Some(&key)),
        |flag| (CORS, Json(flag)).into_response(),
    )
}

async fn bulk(app: State, headers: HeaderMap, body: Bytes) -> Response {
    let fleet = app.service.fleet();
    let context = match Context::read(&fleet, &headers, &body) {
        Ok(context) => context,
        Err(failure) => return failure.response(None),
    };
    let flags = fleet.listed().filter(|toggle| context.may_read(toggle));
    let flags = flags.map(|flag| {
        context.evaluate(flag, &flag.name).unwrap_or_else(|failure| failure.body(Some(&flag.name)))
    });
    let body = json!({ "flags": flags.collect::<Value>() }).to_string();
    match entity_tag(body.as_bytes(), &headers) {
        (tag, true) => (StatusCode::NOT_MODIFIED, CORS, [("etag", tag)]).into_response(),
        (tag, false) => {
            (CORS, [("etag", &*tag), ("content-type", "application/json")], body).into_response()
        }
    }
}
