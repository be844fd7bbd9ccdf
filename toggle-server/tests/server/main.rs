//! The server, as a process with a real database.

mod access;
mod client;
mod dashboard;
mod devices;
mod durability;
mod meister;
mod notes;
mod rollouts;
mod stoglr;

use std::process::Command;

use tests::{Project, Server};

/// A folder with the fixture's YAML.
fn home() -> Project {
    let project = Project::empty();
    project.copy("toggle-server/tests/fixtures/yaml", "yaml");
    project
}

fn command(home: &Project, flags: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_toggle-server"));
    command.args(flags.split_whitespace()).current_dir(home.dir());
    if !flags.contains("--listen") {
        command.args(["--listen", "127.0.0.1:0"]);
    }
    command.env("TOGGLE_SERVER_TOKEN", Server::ADMIN_TOKEN).env("TZ", "UTC");
    command
}

fn start(home: &Project, flags: &str) -> Server {
    Server::start(&mut command(home, flags))
}

fn database(home: &Project) -> rusqlite::Connection {
    rusqlite::Connection::open(home.path("toggle-server.db")).unwrap()
}

/// Stops the server, and starts it again as if so many hours had passed.
fn hours_later(hours: i64, server: Server, home: &Project, flags: &str) -> Server {
    server.terminate().exits(0);
    let sql = "UPDATE settings SET since = since - SHIFT;
        UPDATE settings SET pauses = (SELECT json_group_array(it.value - SHIFT) FROM json_each(pauses) it) WHERE days;
        UPDATE toggles SET created = created - SHIFT, deleted = deleted - SHIFT;
        UPDATE notes SET created = created - SHIFT;";
    database(home).execute_batch(&sql.replace("SHIFT", &(hours * 3600).to_string())).unwrap();
    start(home, flags)
}

/// One field of each element of a JSON list, as text.
fn column(list: &serde_json::Value, pointer: &str) -> Vec<String> {
    let field = |row: &serde_json::Value| {
        row.pointer(pointer).unwrap_or_default().to_string().replace('"', "")
    };
    list.as_array().unwrap().iter().map(field).collect()
}
