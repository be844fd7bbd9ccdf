//! Who is asking: by `Authorization: Bearer`, or by the dashboard's cookie.

use std::collections::HashMap;

use axum::extract::FromRequestParts;
use axum::http::HeaderMap;
use axum::http::request::Parts;
use parking_lot::Mutex;

use super::App;
use super::input::header;
use super::reply::{Error, Result};
use crate::domain::{Role, Time};
use crate::secret;

const COOKIE: &str = "toggle-session";
pub const CSRF_HEADER: &str = "x-csrf-token";
const SESSION_HOURS: i64 = 24;
const SESSIONS_PER_PERSON: usize = 20;

/// Logins, by the hash of their cookie. A restart ends them.
#[derive(Default)]
pub struct Sessions(Mutex<HashMap<String, Session>>);

struct Session {
    /// The token it was opened with, so that it ends with that.
    token_hash: String,
    ends: Time,
}

impl Sessions {
    /// Gives the `Set-Cookie` of a new login.
    pub fn open(&self, token_hash: String, headers: &HeaderMap) -> String {
        let (id, now, mut sessions) = (secret::generate(), Time::now(), self.0.lock());
        sessions.retain(|_, session| session.ends > now);
        let own = sessions.iter().filter(|(_, session)| session.token_hash == token_hash);
        let mut own: Vec<_> = own.map(|(key, session)| (session.ends, key.clone())).collect();
        own.sort();
        for (_, key) in own.iter().rev().skip(SESSIONS_PER_PERSON - 1) {
            sessions.remove(key);
        }
        sessions
            .insert(secret::hash(&id), Session { token_hash, ends: now.plus_hours(SESSION_HOURS) });
        let secure = if header(headers, "x-forwarded-proto") == "https" { "; Secure" } else { "" };
        format!(
            "{COOKIE}={id}; Path=/; HttpOnly; SameSite=Strict; Max-Age={}{secure}",
            SESSION_HOURS * 3600
        )
    }

    /// Ends the request's login, and gives the `Set-Cookie` that forgets it.
    pub fn close(&self, headers: &HeaderMap) -> String {
        self.0.lock().remove(&secret::hash(session_id(headers).unwrap_or_default()));
        format!("{COOKIE}=; Path=/; Max-Age=0")
    }

    fn token_hash(&self, id: &str) -> Option<String> {
        let sessions = self.0.lock();
        let session =
            sessions.get(&secret::hash(id)).filter(|session| session.ends > Time::now())?;
        Some(session.token_hash.clone())
    }
}

fn session_id(headers: &HeaderMap) -> Option<&str> {
    let mut cookies = header(headers, "cookie").split(';');
    cookies.find_map(|cookie| cookie.trim().strip_prefix(COOKIE)?.strip_prefix('='))
}

/// Whether a browser sends the request for another site's page.
pub fn is_cross_site(headers: &HeaderMap) -> bool {
    match (header(headers, "sec-fetch-site"), header(headers, "origin")) {
        ("", "") => false,
        ("", origin) => {
            origin.split_once("://").is_none_or(|(_, host)| host != header(headers, "host"))
        }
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
        match self.role <= role {
            true => Ok(()),
            false => {
                Err(Error::forbidden(&format!("the role `{}` may not do this", self.role.name())))
            }
        }
    }
}

impl<const ROLE: u8> FromRequestParts<App> for Login<ROLE> {
    type Rejection = Error;

    async fn from_request_parts(parts: &mut Parts, app: &App) -> Result<Self> {
        let headers = &parts.headers;
        let bearer = header(headers, "authorization").split_once(' ');
        let bearer = bearer.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer"));
        let (token_hash, csrf_token) = match (bearer, session_id(headers)) {
            (Some((_, token)), _) => (Some(secret::hash(token.trim())), None),
            (None, Some(id)) => {
                (app.sessions.token_hash(id), Some(secret::hash(format!("csrf {id}"))))
            }
            (None, None) => (None, None),
        };
        let fleet = app.service.fleet();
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
        Ok(login)
    }
}
