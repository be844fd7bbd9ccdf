//! Trading a token for a cookie.

use axum::http::header::SET_COOKIE;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use maud::html;

use super::layout;
use crate::domain::Session;
use crate::http::app::State;
use crate::http::auth::{Reader, SESSION_COOKIE, cookie, is_cross_site, set_cookie};
use crate::http::input::{Fields, Form};
use crate::http::reply::Result;
use crate::secret;

/// Its value is also in the form. Another site's page knows neither, whatever a proxy does to `Host`.
const FORM_COOKIE: &str = "toggle-login";

/// The page to open after the login. It must not lead to another site.
fn next_page(fields: &Fields) -> &str {
    let is_here = |page: &&str| {
        let is_plain = page.bytes().all(|byte| byte.is_ascii_graphic() && byte != b'\\');
        is_plain && page.starts_with('/') && !page.starts_with("//")
    };
    fields.get("next").filter(is_here).unwrap_or("/")
}

fn form(headers: &HeaderMap, fields: &Fields, problem: Option<&str>) -> impl IntoResponse + use<> {
    let proof = cookie(headers, FORM_COOKIE)
        .filter(|cookie| cookie.len() == 64)
        .map_or_else(secret::generate, str::to_owned);
    let body = html! {
        body { main.narrow {
            h1 { "Toggle" }
            form.stack method="post" action="/login" {
                label for="token" { "Your token" }
                input #token type="password" name="token" required autofocus autocomplete="current-password";
                input type="hidden" name="proof" value=(proof);
                input type="hidden" name="next" value=(next_page(fields));
                @if let Some(problem) = problem { p.expired role="alert" { (problem) } }
                button.primary { "Log in" }
            }
        } }
    };
    ([(SET_COOKIE, set_cookie(headers, FORM_COOKIE, &proof, 1))], layout::document("Log in", body))
}

pub async fn page(headers: HeaderMap, query: Fields) -> impl IntoResponse {
    form(&headers, &query, None)
}

pub async fn log_in(app: State, headers: HeaderMap, Form(fields): Form) -> Result<Response> {
    if is_cross_site(&headers)
        && cookie(&headers, FORM_COOKIE).is_none_or(|cookie| fields.get("proof") != Some(cookie))
    {
        let problem = "That seemed to come from another site's page. Try again here; a proxy should pass on \
            the Host header, or set X-Forwarded-Host.";
        return Ok((StatusCode::FORBIDDEN, form(&headers, &fields, Some(problem))).into_response());
    }
    let token_hash = secret::hash(fields.text("token").trim());
    let Some(username) = app.service.fleet().holder_of(&token_hash).map(|it| it.username.clone())
    else {
        return Ok((
            StatusCode::UNAUTHORIZED,
            form(&headers, &fields, Some("Nobody has that token.")),
        )
            .into_response());
    };
    let id = app.service.change(&username, |plan| Ok(plan.open_session(token_hash))).await?;
    Ok((
        [(SET_COOKIE, set_cookie(&headers, SESSION_COOKIE, &id, Session::HOURS))],
        Redirect::to(next_page(&fields)),
    )
        .into_response())
}

pub async fn log_out(app: State, login: Reader, headers: HeaderMap) -> Result<impl IntoResponse> {
    let id = cookie(&headers, SESSION_COOKIE).unwrap_or_default().to_owned();
    app.service.change(&login.username, move |plan| plan.close_session(&id)).await?;
    Ok(([(SET_COOKIE, set_cookie(&headers, SESSION_COOKIE, "", 0))], [("hx-redirect", "/login")]))
}
