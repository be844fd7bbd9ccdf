//! Several servers on one PostgreSQL database.

use std::process::Command;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::json;
use tests::{Postgres, Run, Server, eventually};

use crate::{ON_POSTGRES, SQLITE, certify, column, command, gets, home, start};

fn shared(postgres: &Postgres) -> String {
    format!("--dir yaml --db {}", Postgres::database(&postgres.url(), "shared"))
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_other_tests_pass_on_it_too() {
    let postgres = Postgres::start();
    Command::new(std::env::current_exe().unwrap())
        .env(ON_POSTGRES, postgres.url())
        .succeeds()
        .says("twenty_kills");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn servers_share_settings_logins_check_ins_and_yaml() {
    let (home, postgres) = (home(), Postgres::start());
    let flags = shared(&postgres);
    let [first, second] = std::thread::scope(|scope| {
        [(); 2].map(|()| scope.spawn(|| start(&home, &flags))).map(|it| it.join().unwrap())
    });
    // Each is decided against what the other has just done.
    for _ in 0..10 {
        first.admin().switch("hw_v2", "telemetry", "ON").is(200);
        second.admin().switch("hw_v2", "log_level", "ON=0").is(400).says("REQUIRES");
        second.admin().switch("hw_v2", "telemetry", "OFF").is(200);
    }
    first.admin().switch("hw_v2/SN-1", "gain", "ON=2").is(200);
    eventually("the change", || gets(&second.admin(), "hw_v2/SN-1", "gain") == "2.0 unit");
    assert_eq!(column(&second.admin().get("/api/auditlog"), "/id").len(), 21);

    let login = first.anonymous().send("POST /login", format!("token={}", Server::ADMIN_TOKEN));
    second
        .anonymous()
        .with("cookie", login.header("set-cookie").split(';').next().unwrap())
        .get("/api/envs");
    crate::units::update(&first.admin(), "SN-1");
    eventually("the check-in", || {
        second.admin().get("/api/envs/hw_v2/progress")["up_to_date"] == 1
    });

    home.replace("yaml/char_ids.yaml", "LOG_LEVEL: 2", "LOG_LEVEL: 3");
    first.admin().call("POST /api/reload").is(200);
    eventually("the YAML", || gets(&second.admin(), "hw_v2/1", "log_level") == "3 yaml");
}

#[test]
#[ignore = "needs PostgreSQL"]
fn killing_a_server_or_the_database_loses_nothing_acknowledged() {
    let (home, postgres) = (home(), Postgres::start());
    let (flags, acknowledged) = (shared(&postgres), Mutex::new(Vec::new()));
    let survivor = start(&home, &flags);
    let more_writes = || {
        let enough = acknowledged.lock().unwrap().len() + 20;
        eventually("some writes", || acknowledged.lock().unwrap().len() >= enough);
    };
    for round in 0..3 {
        let (victim, is_over) = (start(&home, &flags), AtomicBool::new(false));
        std::thread::scope(|scope| {
            for (writer, admin) in
                [&survivor, &survivor, &victim, &victim].map(Server::admin).into_iter().enumerate()
            {
                let (acknowledged, is_over) = (&acknowledged, &is_over);
                scope.spawn(move || {
                    for name in (0..5000)
                        .map(|n| format!("t_{round}_{writer}_{n}"))
                        .take_while(|_| !is_over.load(Ordering::Relaxed))
                    {
                        let Ok(reply) =
                            admin.try_send("POST /api/features", json!({ "name": name }))
                        else {
                            return;
                        };
                        if reply.status == 201 {
                            acknowledged.lock().unwrap().push(name);
                        } else {
                            reply.is(503);
                            std::thread::sleep(std::time::Duration::from_millis(20));
                        }
                    }
                });
            }
            more_writes();
            drop(victim);
            more_writes();
            postgres.kill();
            survivor.admin().switch("hw_v2", "gain", "ON=2").is(503);
            survivor.admin().call("GET /api/envs/hw_v2/snapshot?enrollment_id=away").is(200);
            eventually("the heartbeat", || survivor.admin().call("GET /heartbeat").status == 503);
            postgres.resume("");
            more_writes();
            is_over.store(true, Ordering::Relaxed);
        });
    }
    let fresh = start(&home, &flags);
    let features = fresh.anonymous().get("/api/features");
    let names = column(&features["features"], "/name");
    assert!(acknowledged.lock().unwrap().iter().all(|name| names.contains(name)));
    eventually("the survivor", || survivor.anonymous().get("/api/features") == features);
    eventually("the check-in", || fresh.admin().get("/api/envs/hw_v2/progress")["units"] == 1);
}

#[test]
#[ignore = "needs PostgreSQL and OpenSSL"]
fn an_old_sqlite_file_is_copied_whole_over_tls() {
    let (home, postgres) = (home(), Postgres::start());
    crate::sqlite(&home).execute_batch(include_str!("../fixtures/v1.sql")).unwrap();
    certify(&home);
    postgres.secure(&home.path("server.pem"), &home.path("server.key"));
    let url = Postgres::database(&postgres.url(), "copy").replace("tests@", "tests:secret@")
        + "?sslmode=require";
    let trusting = |flags: String| {
        let mut command = command(&home, &flags);
        command.env("SSL_CERT_FILE", "ca.pem");
        command
    };
    command(&home, &format!("{SQLITE} copy {url}")).run().exits(1).says("certificate");
    trusting(format!("{SQLITE} copy {url}")).succeeds().never_says("secret");
    trusting(format!("{SQLITE} copy {url}")).run().exits(1).says("has data");

    let servers = [
        start(&home, &format!("{SQLITE} --dir yaml")),
        Server::start(&mut trusting(format!("--db {url} --dir yaml"))),
    ];
    for path in ["toggles", "employees", "release_notes", "auditlog?before=16", "envs"] {
        let [old, new] = servers
            .each_ref()
            .map(|it| it.with_token("the-token-of-the-fixture").get(&format!("/api/{path}")));
        assert_eq!(old, new, "{path}");
    }
}
