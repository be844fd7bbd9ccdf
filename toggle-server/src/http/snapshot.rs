//! What a device passes to `TOGGLES.load`.

use axum::extract::{FromRequestParts, Path};
use axum::http::StatusCode;
use axum::http::request::Parts;
use axum::response::{IntoResponse, Response};
use toggle_model::{Type, Value};
use toggle_rt::snapshot::{self, Writer};

use super::app::{App, State};
use super::auth::{Reader, bearer};
use super::input::Fields;
use super::reply::{Error, Result, entity_tag};
use crate::domain::{CheckIn, Time};
use crate::secret;
use crate::signing::Key;

const FIRMWARE_BYTES: usize = 64;
const SKIPPED_BYTES: usize = 512;

pub async fn get(
    app: State,
    Path(name): Path<String>,
    query: Fields,
    mut parts: Parts,
) -> Result<Response> {
    let unit = admit(&app, &mut parts, &name, query.enrollment_id()?).await?;
    query.only(&["enrollment_id", "firmware", "revision", "skipped", "signed"])?;
    let (key, check_in) = (key(&app, query.text("signed"))?, read_report(&query)?);
    let (reported, now) = (check_in.revision, check_in.seen);
    let read = || -> Result<_> {
        let fleet = app.service.fleet();
        let environment = fleet.environment(&name)?;
        let (values, revision) = fleet.snapshot(environment, &unit, now);
        if reported > Some(revision) && fleet.has_other_yaml_for(environment) {
            let why = "the unit has a snapshot from newer YAML than this server has";
            return Err(Error::new(StatusCode::SERVICE_UNAVAILABLE, why));
        }
        Ok((environment.name.clone(), encode(&values), revision))
    };
    let (board, mut bytes, mut revision) = read()?;
    if let Some(later) = reported.filter(|&it| it > revision) {
        app.service.heed_later_revision(&board, &unit, later).await;
        (_, bytes, revision) = read()?;
    }
    if !unit.is_empty() {
        app.service.check_in(&board, &unit, check_in);
    }
    // A unit that goes by revisions must hear of each, even if its values stay the same.
    let variant = match key {
        None if reported.is_none() => String::new(),
        _ => format!("{revision} {}", key.map_or("", |key| &key.public)),
    };
    let (tag, is_known) = entity_tag(&[&bytes, variant.as_bytes()].concat(), &parts.headers);
    let headers = [
        ("etag", tag),
        ("cache-control", "private, no-cache".to_owned()),
        ("x-toggle-revision", revision.to_string()),
    ];
    if is_known {
        return Ok((StatusCode::NOT_MODIFIED, headers).into_response());
    }
    if let Some(key) = key {
        key.sign(&mut bytes, &board, &unit, revision);
    }
    Ok((headers, bytes).into_response())
}

/// The unit that is meant, if the caller may have its snapshot.
async fn admit(app: &App, parts: &mut Parts, environment: &str, unit: &str) -> Result<String> {
    let token = bearer(&parts.headers)
        .and_then(|it| app.service.fleet().device_token(&secret::hash(it)).cloned());
    let Some(token) = token.filter(|token| !token.is_for_service) else {
        return Reader::from_request_parts(parts, app).await.map(|_| unit.to_owned());
    };
    let unit = token.unit.as_deref().filter(|_| unit.is_empty()).unwrap_or(unit);
    if token.opens(&environment.to_lowercase(), unit) {
        Ok(unit.to_owned())
    } else {
        Err(Error::forbidden("this token is for another environment or unit"))
    }
}

/// `wanted` is `true`, or the start of a public key in hex.
fn key<'a>(app: &'a App, wanted: &str) -> Result<Option<&'a Key>> {
    let start = match wanted {
        "" | "false" => return Ok(None),
        "true" => "",
        start if start.len() >= 8 => start,
        _ => {
            return Err(Error::invalid(
                "`signed` is `true`, or at least 8 hex digits of a public key",
            ));
        }
    };
    let key = app.keys.iter().find(|key| key.public.starts_with(&start.to_ascii_lowercase()));
    key.map(Some).ok_or_else(|| {
        Error::new(StatusCode::CONFLICT, "the server has no such key; start it with --signing-key")
    })
}

fn read_report(query: &Fields) -> Result<CheckIn> {
    let firmware = query.get("firmware").filter(|it| !it.is_empty());
    if firmware.is_some_and(|firmware| firmware.len() > FIRMWARE_BYTES) {
        return Err(Error::invalid(format!("`firmware` is longer than {FIRMWARE_BYTES} bytes")));
    }
    let revision = query.get("revision").map(|_| query.number("revision", 0)).transpose()?;
    if query.text("skipped").len() > SKIPPED_BYTES {
        return Err(Error::invalid(format!("`skipped` is longer than {SKIPPED_BYTES} bytes")));
    }
    let skipped = revision.map(|_| query.text("skipped").to_owned());
    Ok(CheckIn { seen: Time::now(), firmware: firmware.map(str::to_owned), revision, skipped })
}

fn encode(values: &[(&str, Value)]) -> Vec<u8> {
    let mut buffer = vec![0; 256];
    loop {
        let mut writer = Writer::new(&mut buffer);
        for (name, value) in values {
            let ty = toggle_rt::Type::__from_code(value.ty() as u8)
                .expect("both number the types alike");
            match value {
                Value::Text(text) => writer.push_text(name, text),
                Value::Int(n, _) => writer.push_bits(name, ty, *n as u64),
                Value::Float(x, Type::Float) => {
                    writer.push_bits(name, ty, (*x as f32).to_bits().into())
                }
                Value::Float(x, _) => writer.push_bits(name, ty, x.to_bits()),
            }
        }
        match writer.finish() {
            Err(snapshot::Error::BufferTooSmall(needed)) => buffer.resize(needed, 0),
            written => return written.unwrap_or_default().to_vec(),
        }
    }
}
