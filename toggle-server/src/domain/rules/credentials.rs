//! Logins and device tokens. Only their hashes are kept.

use serde_json::json;

use crate::domain::change::Change;
use crate::domain::plan::Plan;
use crate::domain::records::{DeviceToken, Session};
use crate::domain::refusal::{Refusal, Result};
use crate::secret;

const SESSIONS_PER_PERSON: usize = 20;

impl Session {
    pub const HOURS: i64 = 24;
}

impl DeviceToken {
    /// An empty `unit` is for the environment as a whole.
    pub fn opens(&self, environment: &str, unit: &str) -> bool {
        self.environment == environment && self.unit.as_ref().is_none_or(|own| own == unit)
    }

    pub fn to_json(&self) -> serde_json::Value {
        let created = self.created.local().to_string();
        let kind = if self.is_for_service { "service" } else { "device" };
        json!({ "id": self.id, "kind": kind, "env": self.environment, "enrollment_id": self.unit, "created": created, "created_by": self.creator })
    }
}

impl Plan<'_> {
    /// Gives the secret of a new login.
    pub fn open_session(&mut self, token_hash: String) -> String {
        let own = self.fleet.sessions.values().filter(|session| session.token_hash == token_hash);
        let mut own: Vec<_> = own.map(|session| (session.ends, &session.hash)).collect();
        own.sort();
        let oldest = own.into_iter().rev().skip(SESSIONS_PER_PERSON - 1);
        self.changes.extend(oldest.map(|(_, hash)| Change::DeleteSession(hash.clone())));
        let (id, ends) = (secret::generate(), self.now.plus_hours(Session::HOURS));
        self.changes.push(Change::PutSession(Session {
            hash: secret::hash(&id),
            token_hash,
            ends,
        }));
        id
    }

    pub fn close_session(&mut self, id: &str) -> Result<()> {
        self.changes.push(Change::DeleteSession(secret::hash(id)));
        Ok(())
    }

    /// Gives the record and the token.
    pub fn add_device_token(
        &mut self,
        environment: &str,
        unit: Option<String>,
        kind: Option<&str>,
    ) -> Result<(DeviceToken, String)> {
        let is_for_service = match kind {
            None | Some("device") => false,
            Some("service") => true,
            _ => return Err(Refusal::Invalid("`kind` is `device` or `service`".to_owned())),
        };
        let (environment, token) =
            (self.fleet.environment(environment)?.name.clone(), secret::generate());
        let (id, hash) = (self.fleet.last_device_token + 1, secret::hash(&token));
        let record = DeviceToken {
            id,
            hash,
            environment,
            unit,
            created: self.now,
            creator: self.user.to_owned(),
            is_for_service,
        };
        self.record(Change::PutDeviceToken(record.clone()), "device_token.add", record.to_json());
        Ok((record, token))
    }

    pub fn revoke_device_token(&mut self, id: i64) -> Result<()> {
        let token = self.fleet.device_tokens.get(&id);
        let token =
            token.ok_or_else(|| Refusal::NotFound(format!("there is no device token {id}")))?;
        self.record(Change::DeleteDeviceToken(id), "device_token.revoke", token.to_json());
        Ok(())
    }
}
