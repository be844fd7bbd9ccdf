//! What is stored beside the settings.

use serde::{Deserialize, Serialize};
use toggle_model::{Category, ToggleId};

use super::refusal::{Refusal, Result};
use super::time::Time;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Toggle {
    pub name: String,
    #[serde(with = "category")]
    pub category: Option<Category>,
    pub origin: Origin,
    pub created: Time,
    /// A deleted toggle is in no list, but keeps its answers for a while.
    pub deleted: Option<Time>,
    /// Which `VAR` option it is, if the YAML declares it.
    #[serde(skip)]
    pub id: Option<ToggleId>,
}

mod category {
    use serde::{Deserialize, Deserializer, Serialize, Serializer};
    use toggle_model::Category;

    pub fn serialize<S: Serializer>(category: &Option<Category>, to: S) -> Result<S::Ok, S::Error> {
        category.map(Category::name).serialize(to)
    }

    pub fn deserialize<'d, D: Deserializer<'d>>(from: D) -> Result<Option<Category>, D::Error> {
        Ok(Option::<String>::deserialize(from)?.and_then(|name| Category::parse(&name)))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Origin {
    Yaml,
    User,
    /// A stoglr client asked for it.
    Client,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Note {
    pub id: i64,
    pub title: String,
    pub body: Option<String>,
    /// The toggle that must be on for a unit to see it.
    pub feature: Option<String>,
    pub created: Time,
}

/// A lower number may do more.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Role {
    Admin = 1,
    Qa = 2,
    Dev = 3,
    ReadOnly = 4,
}

impl Role {
    pub const ALL: [Self; 4] = [Self::Admin, Self::Qa, Self::Dev, Self::ReadOnly];

    pub fn name(self) -> &'static str {
        ["admin", "qa", "dev", "read_only"][self as usize - 1]
    }

    /// Reads a name or a number.
    pub fn parse(text: &str) -> Result<Self> {
        let found = Self::ALL
            .into_iter()
            .find(|&role| role.name() == text || text.parse() == Ok(role as u8));
        found.ok_or_else(|| {
            Refusal::Invalid("the role must be admin, qa, dev or read_only".to_owned())
        })
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Person {
    pub username: String,
    pub name: Option<String>,
    pub email: Option<String>,
    pub role: Role,
    pub token_hash: String,
}

/// A login to the dashboard.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Session {
    /// Of its cookie.
    pub hash: String,
    /// The token it was opened with, so that it ends with that.
    pub token_hash: String,
    pub ends: Time,
}

/// The least revision of some units, and what they were last told of that no setting records.
/// There is one for each board's YAML, one for the defaults, and one for the [database](Self::ALL).
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Floor {
    pub fingerprint: String,
    pub revision: i64,
}

impl Floor {
    /// The name of the floor of all units. Its fingerprint tells a database from a copy of it.
    pub const ALL: &str = "";
}

/// Opens the snapshots of one environment, or of one unit in it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct DeviceToken {
    pub id: i64,
    pub hash: String,
    pub environment: String,
    pub unit: Option<String>,
    pub created: Time,
    pub creator: String,
    /// Whether it opens the environment's values through OFREP instead.
    #[serde(default)]
    pub is_for_service: bool,
}

/// What a unit last said of itself.
#[derive(Debug, Clone)]
pub struct CheckIn {
    pub seen: Time,
    pub firmware: Option<String>,
    /// That of the snapshot it has applied.
    pub revision: Option<i64>,
    /// The entries of that snapshot that it could not take, with commas between them. `*` stands for
    /// more than it could name. It comes with `revision`.
    pub skipped: Option<String>,
}

impl CheckIn {
    pub fn skipped(&self) -> impl Iterator<Item = &str> {
        self.skipped.iter().flat_map(|names| names.split(',')).filter(|name| !name.is_empty())
    }
}
