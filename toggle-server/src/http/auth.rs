//! Who is asking: by `Authorization: Bearer`, or by the dashboard's cookie.

use axum::extract::FromRequestParts;
use axum::http::HeaderMap;
use axum::http::request::Parts;

use super::app::App;
use super::input::{Fields, header};
use super::reply::{Error, Result};
use crate::domain::{Role, Time};
use crate::secret;

pub const SESSION_COOKIE: &str = "toggle-session";
pub const CSRF_HEADER: &str = "x-csrf-token";

/// Other applications on the host may have cookies of any bytes.
pub fn cookie<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    let cookies =
        headers.get_all("cookie").iter().flat_map(|all| all.as_bytes().split(|&byte| byte == b';'));
    cookies
        .filter_map(|it| str::from_utf8(it).ok())
        .find_map(|it| it.trim().strip_prefix(name)?.strip_prefix('='))
}

pub fn set_cookie(headers: &HeaderMap, name: &str, value: &str, hours: i64) -> String {
    let secure = if header(headers, "x-forwarded-proto") == "https" { "; Secure" } else { "" };
    format!("{name}={value}; Path=/; HttpOnly; SameSite=Strict; Max-Age={}{secure}", hours * 3600)
}

pub fn bearer(headers: &HeaderMap) -> Option<&str> {
    let (scheme, token) = header(headers, "authorization").split_once(' ')?;
    scheme.eq_ignore_ascii_case("bearer").then(|| token.trim())
}

/// Whether a browser sends the request for another site's page.
pub fn is_cross_site(headers: &HeaderMap) -> bool {
    let forwarded = header(headers, "forwarded")
        .split([';', ','])
        .filter_map(|it| it.trim().strip_prefix("host="));
    let mut hosts = ["host", "x-forwarded-host"]
        .into_iter()
        .flat_map(|name| header(headers, name).split(','))
        .chain(forwarded);
    match (header(headers, "sec-fetch-site"), header(headers, "origin")) {
        ("", "") => false,
        ("", origin) => origin
            .split_once("://")
            .is_none_or(|(_, host)| !hosts.any(|it| it.trim_matches([' ', '"']) == host)),
        (site, _) => !matches!(site, "same-origin" | "none"),
    }
}

/// A person whose role is `ROLE` or higher. A handler that takes one is closed to everyone else.
pub struct Login<const ROLE: u8> {
    pub username: String,
    pub role: Role,
    /// What a page must send back in [`CSRF_HEADER`] to change something.
    pub csrf_token: String,
}

pub type Reader = Login<{ Role::ReadOnly as u8 }>;
pub type Writer = Login<{ Role::Dev as u8 }>;
pub type Admin = Login<{ Role::Admin as u8 }>;

impl<const ROLE: u8> Login<ROLE> {
    pub fn require(&self, role: Role) -> Result<()> {
        if self.role <= role {
            Ok(())
        } else {
            Err(Error::forbidden(&format!("the role `{}` may not do this", self.role.name())))
        }
    }
}

impl<const ROLE: u8> FromRequestParts<App> for Login<ROLE> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        let headers = &parts.headers;
        let is_known = |id| app.service.fleet().sessions.contains_key(&secret::hash(id));
        if bearer(headers).is_none()
            && cookie(headers, SESSION_COOKIE).is_some_and(|id| !is_known(id))
        {
            // Another server may have opened it a moment ago.
            app.service.next_poll().await;
        }
        let fleet = app.service.fleet();
        let (token_hash, csrf_token) = match (bearer(headers), cookie(headers, SESSION_COOKIE)) {
            (Some(token), _) => (Some(secret::hash(token)), None),
            (None, Some(id)) => {
                let session = fleet
                    .sessions
                    .get(&secret::hash(id))
                    .filter(|session| session.ends > Time::now());
                (
                    session.map(|session| session.token_hash.clone()),
                    Some(secret::hash(format!("csrf {id}"))),
                )
            }
            (None, None) => (None, None),
        };
        if let Some(token) = token_hash.as_ref().and_then(|hash| fleet.device_token(hash)) {
            return Err(Error::forbidden(if token.is_for_service {
                "a service token opens OFREP and nothing else"
            } else {
                "a device token opens its snapshot and nothing else"
            }));
        }
        let person = token_hash
            .and_then(|hash| fleet.holder_of(&hash))
            .ok_or_else(Error::unauthenticated)?;
        // Hashes are compared, so that the time it takes says nothing of the token.
        let is_forged =
            |token: &String| secret::hash(token) != secret::hash(header(headers, CSRF_HEADER));
        if !parts.method.is_safe() && csrf_token.as_ref().is_some_and(is_forged) {
            return Err(Error::forbidden("the CSRF token is missing or stale; reload the page"));
        }
        let login = Self {
            username: person.username.clone(),
            role: person.role,
            csrf_token: csrf_token.unwrap_or_default(),
        };
        login.require(Role::ALL[usize::from(ROLE) - 1])?;
        // Every route that changes something takes a login, and none reads a unit from its query.
        if !parts.method.is_safe() {
            Fields::parse(parts.uri.query().unwrap_or_default().as_bytes()).refuse_narrowing()?;
        }
        Ok(login)
    }
}
