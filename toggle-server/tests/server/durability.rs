use std::collections::BTreeSet;
use std::sync::Mutex;

use serde_json::json;
use tests::{Run, eventually};

use crate::{SQLITE, backup, column, command, gets, home, in_bucket, sqlite, start, texts};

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
    let database = backup(&home);
    let names = |sql| texts(&database, sql);
    assert_eq!(
        names("SELECT name FROM toggles ORDER BY 1"),
        names("SELECT data ->> 'feature_name' FROM audit WHERE event = 'feature.add' ORDER BY 1")
    );
    assert_eq!(
        names("SELECT toggle FROM slots ORDER BY 1"),
        names(
            "SELECT data ->> 'toggle_feature' FROM audit WHERE event = 'toggle.switch' ORDER BY 1"
        )
    );
}

#[test]
fn a_change_whose_audit_entry_fails_is_not_made() {
    let home = home();
    let server = start(&home, SQLITE);
    server.admin().add_feature("t");
    sqlite(&home)
        .execute_batch(
            "CREATE TRIGGER full BEFORE INSERT ON audit BEGIN SELECT raise(ABORT, 'full'); END",
        )
        .unwrap();
    server.admin().switch("production", "t", "ON").is(503);
    server.anonymous().call("POST /api/toggle/new").is(200).says("INVALID");
    assert!(!server.admin().is_on("production", "t", 1));
    drop(server);
    assert!(!start(&home, SQLITE).admin().is_on("production", "t", 1));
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
    let server = start(&home, SQLITE);
    command(&home, SQLITE).run().exits(1).says("another toggle-server is using it");
    server.terminate();
    for (sql, message) in [
        ("PRAGMA user_version = 99", "upgrade the server"),
        ("PRAGMA application_id = 1", "another program's"),
    ] {
        sqlite(&home).execute_batch(sql).unwrap();
        let before = std::fs::read(home.path("toggle-server.db")).unwrap();
        command(&home, SQLITE).run().exits(1).says(message);
        assert!(std::fs::read(home.path("toggle-server.db")).unwrap() == before);
    }
    command(&home, "--db yaml/defaults.yaml").run().exits(1).says("not a database");
}

#[test]
fn a_version_1_database_opens_whole() {
    let home = home();
    sqlite(&home).execute_batch(include_str!("../fixtures/v1.sql")).unwrap();
    let server = start(&home, &format!("{SQLITE} --dir yaml"));
    assert_eq!(
        sqlite(&home)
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

#[test]
fn the_shares_of_version_1_keep_their_answers_but_for_zeroed_values() {
    let home = home();
    let shares = "INSERT INTO settings VALUES ('DIM_EARLY', 'hw_v2', 'split', 1795163586, 10, NULL, NULL, NULL),
        ('GAIN', 'hw_v2', 'split', 1795163586, 10, '2.0', NULL, NULL), ('OFFSET', 'hw_v2', 'off', 1795163586, 100, '7', NULL, NULL)";
    sqlite(&home).execute_batch(&[include_str!("../fixtures/v1.sql"), shares].concat()).unwrap();
    let server = start(&home, &format!("{SQLITE} --dir yaml"));
    let of = |toggle: &str, bucket| {
        gets(
            &server.admin(),
            &format!("hw_v2/{}", in_bucket(toggle, bucket)),
            &toggle.to_lowercase(),
        )
    };
    assert_eq!(
        [of("DIM_EARLY", 10), of("DIM_EARLY", 11)],
        ["true environment", "false environment"]
    );
    assert_eq!(
        [of("GAIN", 10), of("GAIN", 11), of("OFFSET", 1)],
        ["2.0 environment", "0.5 yaml", "0 environment"]
    );
}

#[test]
fn a_version_2_database_opens_whole() {
    let (home, sql) = (home(), include_str!("../fixtures/v2.sql"));
    sqlite(&home).execute_batch(sql).unwrap();
    let server = start(&home, &format!("{SQLITE} --dir yaml --unit-days 65535"));
    let admin = server.admin();
    assert_eq!(admin.get("/api/envs/hw_v2/units")["units"][0]["firmware"], "1.4.0");
    let token = sql.lines().next().unwrap().rsplit(' ').next().unwrap();
    server.with_token(token).call("GET /api/envs/hw_v2/snapshot").is(200);
    let [inside, outside] = [10, 11].map(|it| format!("hw_v2/{}", in_bucket("GAIN", it)));
    admin.switch("hw_v2", "telemetry", "REVERT").is(200);
    for (unit, feature, expected) in [
        (&*inside, "gain", "3.0 environment"),
        (&outside, "gain", "2.0 environment"),
        ("hw_v2_field/1", "gain", "1.0 fleet"),
        ("hw_v2/SN-1", "offset", "7 unit"),
        ("hw_v2/1", "poll_s", "30 production"),
        ("hw_v2/1", "telemetry", "true environment"),
    ] {
        assert_eq!(gets(&admin, unit, feature), expected);
    }
    assert!(admin.is_on("hw_v2", "fast_charge", in_bucket("FAST_CHARGE", 1)));
}

#[test]
fn a_version_3_database_opens_whole() {
    let (home, sql) = (home(), include_str!("../fixtures/v3.sql"));
    sqlite(&home).execute_batch(sql).unwrap();
    let server = start(&home, &format!("{SQLITE} --dir yaml --unit-days 65535"));
    let admin = server.admin();
    assert_eq!(admin.get("/api/envs/hw_v2/units/SN-1")["skipped"], json!(["GAIN"]));
    let service = server.with_token(sql.lines().next().unwrap().rsplit(' ').next().unwrap());
    let context = json!({ "context": { "environment": "production" } });
    service.send("POST /ofrep/v1/evaluate/flags/POLL_S", context).is(200);
    admin.switch("hw_v2", "offset", "REVERT").is(200);
    assert_eq!(
        ["offset", "gain", "poll_s"].map(|feature| gets(&admin, "hw_v2/1", feature)),
        ["3 environment", "1.0 fleet", "30 production"]
    );
}
