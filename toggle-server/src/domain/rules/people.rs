//! People, their roles and their tokens.

use serde_json::json;

use crate::domain::change::Change;
use crate::domain::fleet::Fleet;
use crate::domain::plan::Plan;
use crate::domain::records::{Person, Role};
use crate::domain::refusal::{Refusal, Result, limit};
use crate::secret;

/// `None` keeps a field.
#[derive(Default)]
pub struct PersonEdit {
    pub name: Option<String>,
    pub email: Option<String>,
    pub role: Option<Role>,
}

impl Fleet {
    pub fn holder_of(&self, token_hash: &str) -> Option<&Person> {
        self.people.values().find(|person| person.token_hash == token_hash)
    }

    pub fn person(&self, username: &str) -> Result<&Person> {
        self.people
            .get(username)
            .ok_or_else(|| Refusal::NotFound(format!("there is no user `{username}`")))
    }
}

impl Person {
    fn new(username: &str, role: Role, token: &str) -> Self {
        Self {
            username: username.to_owned(),
            name: None,
            email: None,
            role,
            token_hash: secret::hash(token),
        }
    }

    fn edited(self, edit: PersonEdit) -> Result<Self> {
        for text in edit.name.iter().chain(&edit.email) {
            limit("a name or an e-mail address", text, 254)?;
        }
        let field = |new: Option<String>, old| new.or(old).filter(|text| !text.is_empty());
        let (name, email) = (field(edit.name, self.name), field(edit.email, self.email));
        Ok(Self { name, email, role: edit.role.unwrap_or(self.role), ..self })
    }
}

impl Plan<'_> {
    /// Gives the user `admin` this token, and creates that user if need be.
    pub fn set_admin_token(&mut self, token: &str) -> Result<()> {
        let (old, new) = (self.fleet.people.get("admin"), Person::new("admin", Role::Admin, token));
        match (self.fleet.holder_of(&new.token_hash), old) {
            (Some(holder), _) if holder.username != "admin" => {
                return Err(Refusal::Conflict(format!(
                    "this token belongs to `{}`",
                    holder.username
                )));
            }
            (Some(holder), _) if holder.role == Role::Admin => {}
            (_, Some(old)) => self.put_person(
                Person { name: old.name.clone(), email: old.email.clone(), ..new },
                "employee.token",
            ),
            // The log of a new database starts empty.
            (_, None) if self.fleet.people.is_empty() => self.changes.push(Change::PutPerson(new)),
            (_, None) => self.put_person(new, "employee.add"),
        }
        Ok(())
    }

    /// Gives the new person's token.
    pub fn add_person(&mut self, username: &str, edit: PersonEdit) -> Result<String> {
        limit("a username", username, 25)?;
        let is_allowed = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
        if !username.starts_with(|c: char| c.is_ascii_alphanumeric())
            || !username.chars().all(is_allowed)
        {
            return Err(Refusal::Invalid(
                "a username must be letters, digits, `.`, `_` and `-`".to_owned(),
            ));
        }
        if self.fleet.people.contains_key(username) {
            return Err(Refusal::Conflict(format!("the user `{username}` exists")));
        }
        let token = secret::generate();
        self.put_person(Person::new(username, Role::Dev, &token).edited(edit)?, "employee.add");
        Ok(token)
    }

    pub fn edit_person(&mut self, username: &str, edit: PersonEdit) -> Result<Person> {
        let (actor, target) = (self.fleet.person(self.user)?, self.fleet.person(username)?);
        if edit.name.is_some() || edit.email.is_some() {
            self.require_self_or_admin(username)?;
        }
        if edit.role.is_some_and(|role| {
            role != target.role && (target.role <= actor.role || role < actor.role)
        }) {
            let message =
                "you can change only the role of someone below you, and not to one above yours";
            return Err(Refusal::Forbidden(message.to_owned()));
        }
        let person = target.clone().edited(edit)?;
        if person != *target {
            self.put_person(person.clone(), "employee.edit");
        }
        Ok(person)
    }

    /// Replaces a person's token, which also ends their logins.
    pub fn renew_token(&mut self, username: &str) -> Result<String> {
        self.require_self_or_admin(username)?;
        let token = secret::generate();
        let person =
            Person { token_hash: secret::hash(&token), ..self.fleet.person(username)?.clone() };
        self.put_person(person, "employee.token");
        Ok(token)
    }

    /// Nobody can delete themselves, so an admin always remains.
    pub fn delete_person(&mut self, username: &str) -> Result<()> {
        if self.fleet.person(username)?.username == self.fleet.person(self.user)?.username {
            return Err(Refusal::Conflict("you cannot delete yourself".to_owned()));
        }
        self.record(
            Change::DeletePerson(username.to_owned()),
            "employee.remove",
            json!({ "username": username }),
        );
        Ok(())
    }

    fn require_self_or_admin(&self, username: &str) -> Result<()> {
        if username == self.user || self.fleet.person(self.user)?.role == Role::Admin {
            Ok(())
        } else {
            Err(Refusal::Forbidden("only an admin can do this for someone else".to_owned()))
        }
    }

    fn put_person(&mut self, person: Person, event: &str) {
        let data = json!({ "username": person.username, "role": person.role.name() });
        self.record(Change::PutPerson(person), event, data);
    }
}
