//! Trading a token for a cookie.

use axum::http::header::SET_COOKIE;
use axum::http::{HeaderMap, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use maud::{Markup, html};

use super::layout;
use crate::http::State;
use crate::http::auth::{Reader, is_cross_site};
use crate::http::input::Form;
use crate::http::reply::{Error, Result};
use crate::secret;

fn form(is_retry: bool) -> Markup {
    let body = html! {
        body { main.narrow {
            h1 { "Toggle" }
            form.stack method="post" action="/login" {
                label for="token" { "Your token" }
                input #token type="password" name="token" required autofocus autocomplete="current-password";
                @if is_retry { p.expired role="alert" { "Nobody has that token." } }
                button.primary { "Log in" }
            }
        } }
    };
    layout::document("Log in", body)
}

pub async fn page() -> Markup {
    form(false)
}

pub async fn log_in(app: State, headers: HeaderMap, Form(fields): Form) -> Result<Response> {
    if is_cross_site(&headers) {
        return Err(Error::forbidden("another site's page cannot log you in"));
    }
    let token_hash = secret::hash(fields.text("token").trim());
    if app.service.fleet().holder_of(&token_hash).is_none() {
        return Ok((StatusCode::UNAUTHORIZED, form(true)).into_response());
    }
    Ok(([(SET_COOKIE, app.sessions.open(token_hash, &headers))], Redirect::to("/")).into_response())
}

pub async fn log_out(app: State, _: Reader, headers: HeaderMap) -> impl IntoResponse {
    ([(SET_COOKIE, app.sessions.close(&headers))], [("hx-redirect", "/login")])
}
