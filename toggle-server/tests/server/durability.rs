use std::collections::BTreeSet;
use std::sync::Mutex;

use serde_json::json;
use tests::{Run, eventually};

use crate::{column, command, database, home, start};

#[test]
fn twenty_kills_under_load_lose_no_acknowledged_change() {
    let (home, mut random) = (home(), fastrand::Rng::with_seed(8));
    let acknowledged = Mutex::new(BTreeSet::new());
    for round in 0..20 {
        let server = start(&home, "");
        let enough = acknowledged.lock().unwrap().len() + random.usize(1..40);
        std::thread::scope(|scope| {
            for writer in 0..4 {
                let (admin, acknowledged) = (server.admin(), &acknowledged);
                scope.spawn(move || {
                    for name in (0..).map(|n| format!("t_{round}_{writer}_{n}")) {
                        let added = admin.try_send("POST /api/features", json!({ "name": name }));
                        let switched = added.and_then(|_| {
                            admin.try_send(&format!("PUT /api/toggle/{name}/change"), "")
                        });
                        let Ok(reply) = switched else { return };
                        reply.is(200);
                        acknowledged.lock().unwrap().insert(name);
                    }
                });
            }
            eventually("some writes", || acknowledged.lock().unwrap().len() >= enough);
            drop(server);
        });
    }
    let answers = start(&home, "").anonymous().get("/api/envs/development/toggles?all=true");
    assert!(acknowledged.lock().unwrap().iter().all(|name| answers[name] == true));

    // What was not acknowledged may be there too, but only with its audit entry.
    let names = |sql: &str| -> Vec<String> {
        let database = database(&home);
        database
            .prepare(sql)
            .unwrap()
            .query_map([], |row| row.get(0))
            .unwrap()
            .map(Result::unwrap)
            .collect()
    };
    assert_eq!(names("PRAGMA integrity_check"), ["ok"]);
    assert_eq!(
        names("SELECT name FROM toggles ORDER BY 1"),
        names("SELECT data ->> 'feature_name' FROM audit WHERE event = 'feature.add' ORDER BY 1")
    );
    assert_eq!(
        names("SELECT toggle FROM settings ORDER BY 1"),
        names(
            "SELECT data ->> 'toggle_feature' FROM audit WHERE event = 'toggle.switch' ORDER BY 1"
        )
    );
}

#[test]
fn a_change_whose_audit_entry_fails_is_not_made() {
    let home = home();
    let server = start(&home, "");
    server.admin().add_feature("t");
    database(&home)
        .execute_batch(
            "CREATE TRIGGER full BEFORE INSERT ON audit BEGIN SELECT raise(ABORT, 'full'); END",
        )
        .unwrap();
    server.admin().switch("production", "t", "ON").is(503);
    server.anonymous().call("POST /api/toggle/new").is(200).says("INVALID");
    assert!(!server.admin().is_on("production", "t", 1));
    drop(server);
    assert!(!start(&home, "").admin().is_on("production", "t", 1));
}

#[test]
fn sigterm_saves_the_usage_counts() {
    let home = home();
    let server = start(&home, "");
    let idle_connection = server.admin();
    idle_connection.add_feature("t");
    idle_connection.is_on("production", "t", 1);
    server.terminate().exits(0).says("stopped");
    assert_eq!(
        column(&start(&home, "").admin().get("/api/metrics/t")["metrics"], "/hit_count"),
        ["1"]
    );
}

#[test]
fn a_database_that_is_busy_newer_or_foreign_is_left_alone() {
    let home = home();
    let server = start(&home, "");
    command(&home, "").run().exits(1).says("another toggle-server is using it");
    server.terminate();
    for (sql, message) in [
        ("PRAGMA user_version = 99", "upgrade the server"),
        ("PRAGMA application_id = 1", "another program's"),
    ] {
        database(&home).execute_batch(sql).unwrap();
        let before = std::fs::read(home.path("toggle-server.db")).unwrap();
        command(&home, "").run().exits(1).says(message);
        assert!(std::fs::read(home.path("toggle-server.db")).unwrap() == before);
    }
    command(&home, "--db yaml/defaults.yaml").run().exits(1).says("not a database");
}

#[test]
fn a_version_1_database_opens_whole() {
    let home = home();
    database(&home).execute_batch(include_str!("../fixtures/v1.sql")).unwrap();
    let server = start(&home, "--dir yaml");
    assert_eq!(
        database(&home)
            .query_row("SELECT hits FROM usage WHERE toggle = 'search'", [], |row| row.get(0)),
        Ok(1)
    );
    let reader = server.with_token("the-token-of-the-fixture");
    let state = |env, feature| reader.state(env, feature);
    assert_eq!(
        [&state("hw_v2", "log_level")["value"], &state("hw_v2", "greeting")["value"]],
        ["3", "Hi"]
    );
    assert_eq!(
        [&state("staging", "search")["state"], &state("hw_v2", "fast_charge")["state"]],
        ["AB", "ON"]
    );
    assert_eq!(state("staging", "search")["current_percent"], 40);
    reader.call("POST /api/toggle/Go%20side").says("\"executes\":30");
    assert_eq!(column(&reader.get("/api/employees")["employees"], "/role"), ["admin", "qa"]);
    assert_eq!(column(&reader.get("/api/release_notes")["release_notes"], "/title"), ["Search"]);
    assert_eq!(reader.get("/api/auditlog?before=2")[0]["event"], "environment.add");
    assert_eq!(reader.send("POST /api/release_notes", json!({ "title": "Next" })).json()["id"], 3);
}
