//! Starting servers, and reaching into their databases.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;

use serde_json::Value;
use tests::{Caller, Postgres, Project, Run, Server};

/// Names a PostgreSQL server, on which each test then has a database.
pub const ON_POSTGRES: &str = "TOGGLE_TEST_POSTGRES";
/// For tests that are about SQLite.
pub const SQLITE: &str = "--db toggle-server.db";

/// A folder with the fixture's YAML.
pub fn home() -> Project {
    let project = Project::empty();
    project.copy("toggle-server/tests/fixtures/yaml", "yaml");
    project
}

pub fn command(home: &Project, flags: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_toggle-server"));
    if !flags.contains("--listen") {
        command.args(["--listen", "127.0.0.1:0"]);
    }
    command.args(flags.split_whitespace()).current_dir(home.dir());
    command.env("TOGGLE_SERVER_TOKEN", Server::ADMIN_TOKEN).env("TZ", "UTC");
    command.env_remove("TOGGLE_SERVER_DB").env_remove("RUST_LOG");
    if let Ok(url) = std::env::var(ON_POSTGRES) {
        let mut hasher = DefaultHasher::new();
        home.dir().hash(&mut hasher);
        command.env("TOGGLE_SERVER_DB", Postgres::database(&url, &format!("t{}", hasher.finish())));
    }
    command
}

pub fn start(home: &Project, flags: &str) -> Server {
    Server::start(&mut command(home, flags))
}

/// The file of a server that was started with [`SQLITE`].
pub fn sqlite(home: &Project) -> rusqlite::Connection {
    rusqlite::Connection::open(home.path("toggle-server.db")).unwrap()
}

/// A backup of either database, as `copy.db`.
pub fn backup(home: &Project) -> rusqlite::Connection {
    let _ = std::fs::remove_file(home.path("copy.db"));
    command(home, "backup copy.db").succeeds();
    rusqlite::Connection::open(home.path("copy.db")).unwrap()
}

/// The first column of a query.
pub fn texts(database: &rusqlite::Connection, sql: &str) -> Vec<String> {
    let mut statement = database.prepare(sql).unwrap();
    statement.query_map([], |row| row.get(0)).unwrap().map(Result::unwrap).collect()
}

/// Stops the server, and starts it again as if so many hours had passed.
pub fn hours_later(hours: i64, server: Server, home: &Project, flags: &str) -> Server {
    fn shift(slot: &mut Value, seconds: i64) {
        for (name, field) in slot.as_object_mut().into_iter().flatten() {
            match (&**name, field) {
                ("since" | "from" | "until", time) => {
                    *time = (time.as_i64().unwrap() - seconds).into()
                }
                ("revision" | "outside", it) => {
                    *it = (it.as_i64().unwrap() - seconds * 1000).max(0).into()
                }
                (_, Value::Array(list)) => list.iter_mut().for_each(|it| shift(it, seconds)),
                (_, other) => shift(other, seconds),
            }
        }
    }
    server.terminate().exits(0);
    let database = backup(home);
    for old in texts(&database, "SELECT DISTINCT slot FROM slots") {
        let mut slot = serde_json::from_str(&old).unwrap();
        shift(&mut slot, hours * 3600);
        database
            .execute("UPDATE slots SET slot = ? WHERE slot = ?", [slot.to_string(), old])
            .unwrap();
    }
    let sql = "UPDATE toggles SET created = created - SHIFT, deleted = deleted - SHIFT;
        UPDATE notes SET created = created - SHIFT;
        UPDATE units SET seen = seen - SHIFT;";
    database.execute_batch(&sql.replace("SHIFT", &(hours * 3600).to_string())).unwrap();
    command(home, "restore copy.db").succeeds();
    start(home, flags)
}

/// One field of each element of a JSON list, as text.
pub fn column(list: &Value, pointer: &str) -> Vec<String> {
    let field = |row: &Value| row.pointer(pointer).unwrap_or_default().to_string().replace('"', "");
    list.as_array().unwrap().iter().map(field).collect()
}

/// What a unit, named as `board/id`, gets of a toggle and from which layer: `70 fleet`.
#[track_caller]
pub fn gets(caller: &Caller, unit: &str, feature: &str) -> String {
    let all = caller.get(&format!("/api/envs/{}", unit.replacen('/', "/units/", 1)));
    let it = all["toggles"].as_array().unwrap().iter().find(|it| it["feature"] == feature).unwrap();
    format!("{} {}", it["value"].as_str().unwrap(), it["layer"].as_str().unwrap())
}

/// The id of a unit in this bucket.
pub fn in_bucket(toggle: &str, bucket: u8) -> u32 {
    (0..).find(|id| toggle_rt::rollout::bucket(toggle, id) == bucket).unwrap()
}

/// Writes `ca.pem`, and `server.pem` and `server.key` for 127.0.0.1.
pub fn certify(home: &Project) {
    let new = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
    for rest in [
        "-subj /CN=tests -keyout ca.key -out ca.pem",
        "-subj /CN=server -keyout server.key -out server.pem -CA ca.pem -CAkey ca.key \
            -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
    ] {
        let arguments = new.split(' ').chain(rest.split_whitespace());
        Command::new("openssl").args(arguments).current_dir(home.dir()).succeeds();
    }
}

/// Sends these bytes, asserts the status, and gives the body that comes until the server closes.
#[track_caller]
pub fn exchange(server: &Server, request: impl AsRef<[u8]>, status: &str) -> String {
    let (mut stream, mut reply) = (TcpStream::connect(server.address()).unwrap(), String::new());
    stream.write_all(request.as_ref()).unwrap();
    stream.read_to_string(&mut reply).unwrap();
    assert_eq!(reply.split(' ').nth(1), Some(status), "{reply}");
    reply.split_once("\r\n\r\n").unwrap().1.to_owned()
}

/// The bytes of the snapshot of a unit, named as `board/id`, and their revision. `query` is added.
#[track_caller]
pub fn snapshot(caller: &Caller, unit: &str, query: &str) -> (Vec<u8>, i64) {
    let path = unit.replacen('/', "/snapshot?enrollment_id=", 1);
    let reply = caller.call(&format!("GET /api/envs/{path}&{query}")).is(200);
    let revision = reply.header("x-toggle-revision").parse().unwrap();
    (reply.bytes, revision)
}
