//! What a device passes to `TOGGLES.load`.

use axum::extract::Path;
use axum::http::header::{CACHE_CONTROL, CONTENT_TYPE, ETAG};
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Response};
use toggle_model::{Type, Value};
use toggle_rt::snapshot::{self, Writer};

use super::State;
use super::auth::Reader;
use super::input::{Fields, header};
use super::reply::Result;
use crate::domain::Time;
use crate::secret;

pub async fn get(
    app: State,
    _: Reader,
    Path(name): Path<String>,
    query: Fields,
    headers: HeaderMap,
) -> Result<Response> {
    let (fleet, now, unit) = (app.service.fleet(), Time::now(), query.enrollment_id()?);
    let environment = fleet.environment(&name)?;
    // A toggle that nobody has switched is left out, so each firmware keeps its own initial value.
    let mut values = Vec::new();
    for toggle in fleet.listed() {
        if let (Some(variable), Some(setting)) =
            (environment.variable(toggle), environment.settings.get(&toggle.name))
        {
            let is_on = setting.phase(now).reaches(&toggle.name, unit);
            values.push((
                &*toggle.name,
                if is_on { variable.on_value(setting)? } else { variable.off_value() },
            ));
        }
    }
    let bytes = encode(&values);
    let tag = format!("\"{}\"", &secret::hash(&bytes)[..32]);
    let mut known =
        header(&headers, "if-none-match").split(',').map(|tag| tag.trim().trim_start_matches("W/"));
    let is_known = known.any(|known| known == tag || known == "*");
    let headers = [(ETAG, &*tag), (CACHE_CONTROL, "private, no-cache")];
    Ok(match is_known {
        true => (StatusCode::NOT_MODIFIED, headers).into_response(),
        false => (headers, [(CONTENT_TYPE, "application/octet-stream")], bytes).into_response(),
    })
}

fn encode(values: &[(&str, Value)]) -> Vec<u8> {
    let mut buffer = Vec::new();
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
            _ => return buffer,
        }
    }
}
