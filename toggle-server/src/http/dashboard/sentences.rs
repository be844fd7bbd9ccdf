//! Entries of the audit log, as sentences.

use serde_json::Value;

use super::words;
use crate::domain::{ANONYMOUS, Event, SYSTEM};

/// Text without its quotes; nothing for null.
fn text(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => text.clone(),
        Value::Array(all) => all.iter().map(text).collect::<Vec<_>>().join(", "),
        other => other.to_string(),
    }
}

/// `before`, the value and `after`, or nothing if there is no value.
fn around(before: &str, value: &Value, after: &str) -> String {
    Some(text(value))
        .filter(|it| !it.is_empty())
        .map_or_else(String::new, |it| format!("{before}{it}{after}"))
}

pub fn tell(event: &Event) -> String {
    let (data, field) = (&event.data, |name: &str| text(&event.data[name]));
    let who = match &*event.user {
        SYSTEM => "The server",
        ANONYMOUS => "A client",
        person => person,
    };
    let scope = words::scope(&field("env"), &field("enrollment_id"));
    let setting = format!("the setting of {} for {scope}", field("feature"));
    let kind = data["kind"].as_str().unwrap_or("device");
    let token = format!("the {kind} token {} for {scope}", field("id"));
    let did = match &*event.name {
        "toggle.switch" => switch(data),
        "feature.add" => format!("added the toggle {}", field("feature_name")),
        "feature.remove" => format!("deleted the toggle {}", field("feature_name")),
        "feature.delete" => {
            format!("erased the toggle {} with its settings", field("feature_name"))
        }
        "environment.add" => format!("added the environment {}", field("env_name")),
        "environment.remove" => format!("deleted the environment {}", field("env_name")),
        "employee.add" => format!("added {} as {}", field("username"), field("role")),
        "employee.edit" => format!("edited {}, who is now {}", field("username"), field("role")),
        "employee.token" => format!("gave {} a new token", field("username")),
        "employee.remove" => format!("deleted the person {}", field("username")),
        "device_token.add" => format!("made {token}"),
        "device_token.revoke" => format!("revoked {token}"),
        "release_note.create" => format!("wrote the release note “{}”", field("title")),
        "release_note.edit" => format!("edited the release note “{}”", field("title")),
        "release_note.delete" => format!("deleted the release note “{}”", field("title")),
        "setting.stranded" => format!("stranded {setting}: {}", field("stranded")),
        "setting.discard" => format!("discarded {setting}"),
        "yaml.change" => {
            format!("took new YAML into service{}", around(". Conflicts: ", &data["conflicts"], ""))
        }
        "database.restore" => {
            let revived = around(", which brought back ", &data["revived"], "");
            let lost = around(". That locks out ", &data["locked_out"], "");
            format!("was restored from {}{revived}{lost}", field("backup"))
        }
        other => format!("did {other}: {data}"),
    };
    format!("{who} {did}.")
}

fn switch(data: &Value) -> String {
    let field = |name: &str| text(&data[name]);
    let scope = words::scope(&field("toggle_env"), &field("enrollment_id"));
    let first =
        |names: &[&str]| names.iter().map(|name| &data[name]).find(|value| !value.is_null());
    let value = first(&["choice", "value", "off_value"]).unwrap_or(&Value::Null);
    let (toggle, value) = (field("toggle_feature"), around("to ", value, ""));
    let to = if value.is_empty() { "on" } else { &value };
    let did = match (&*field("old_state"), &*field("new_state")) {
        (_, "DEFAULT") => format!("cleared {toggle} for {scope}"),
        (_, "OFF") if value.is_empty() => format!("switched {toggle} off for {scope}"),
        (_, "AB") => format!("switched {toggle} {to} for {}% of {scope}", field("percent")),
        ("PAUSE", "PAUSE") => format!("switched the paused rollout of {toggle} {to} for {scope}"),
        (_, "PAUSE") => format!("paused the rollout of {toggle} for {scope}"),
        ("PAUSE", "ROLL") if data["is_new"] != true => {
            format!("resumed the rollout of {toggle} for {scope}")
        }
        (_, "ROLL") => {
            format!("began to switch {toggle} {to} for {scope}, over {} days", field("over_x_days"))
        }
        _ => format!("switched {toggle} {to} for {scope}"),
    };
    let was = around(" (it was ", first(&["old_choice", "old_value"]).unwrap_or(&Value::Null), ")");
    format!("{did}{was}{}", around(", leaving out ", &data["skipped"], ""))
}
