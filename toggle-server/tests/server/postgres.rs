//! Several servers on one PostgreSQL database.

use std::process::Command;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};

use serde_json::json;
use tests::{Postgres, Run, Server, eventually};

use crate::{ON_POSTGRES, SQLITE, certify, column, command, gets, home, snapshot, start};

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

#[test]
#[ignore = "needs PostgreSQL"]
fn every_restore_gives_a_later_revision() {
    let (home, postgres) = (home(), Postgres::start());
    let (flags, url) = (shared(&postgres), Postgres::database(&postgres.url(), "shared"));
    let mut server = start(&home, &flags);
    for (file, state) in [("1.db", "ON=1"), ("2.db", "ON=2")] {
        server.admin().switch("hw_v2", "offset", state).is(200);
        command(&home, &format!("{flags} backup {file}")).succeeds();
    }
    server.admin().switch("hw_v2", "offset", "ON=3").is(200);
    home.write("dump.sql", Postgres::tool("pg_dump").args(["--clean", &url]).succeeds().stdout);
    let mut load_dump = Postgres::tool("psql");
    load_dump.args(["-v", "ON_ERROR_STOP=1", "-f", "dump.sql", &url]).current_dir(home.dir());
    let mut last = 0;
    let mut comes_to = |server: &Server, value: u8| {
        eventually("the restore", || {
            gets(&server.admin(), "hw_v2/1", "offset") == format!("{value} environment")
        });
        let (_, revision) = snapshot(&server.admin(), "hw_v2/1", "");
        assert!(std::mem::replace(&mut last, revision) < revision, "at {value}");
    };
    comes_to(&server, 3);
    for value in [2, 1] {
        command(&home, &format!("{flags} restore {value}.db")).succeeds();
        comes_to(&server, value);
    }
    load_dump.succeeds();
    comes_to(&server, 3);
    server.admin().switch("hw_v2", "offset", "ON=4").is(200);
    comes_to(&server, 4);
    drop(server);
    load_dump.succeeds();
    server = start(&home, &flags);
    comes_to(&server, 3);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_backup_only_reads() {
    let (home, postgres) = (home(), Postgres::start());
    let url = Postgres::database(&postgres.url(), "shared");
    let sql = |text: &str| Postgres::tool("psql").args(["-At", "-c", text, &url]).succeeds().stdout;
    command(&home, &format!("--db {url} backup 1.db")).run().exits(1).says("not this server's");
    assert_eq!(sql("SELECT count(*) FROM pg_tables WHERE schemaname = 'public'"), "0\n");
    start(&home, &shared(&postgres)).admin().switch("hw_v2", "offset", "ON=1").is(200);
    sql("CREATE ROLE reader LOGIN IN ROLE pg_read_all_data");
    // As the release before left it.
    sql(
        "DROP TABLE floors; ALTER TABLE units DROP skipped; ALTER TABLE device_tokens DROP kind; UPDATE toggle_schema SET version = 2",
    );
    command(&home, &format!("--db {} backup 1.db", url.replace("tests@", "reader@"))).succeeds();
    for flags in ["--dir yaml --db 1.db", &shared(&postgres)] {
        assert_eq!(gets(&start(&home, flags).admin(), "hw_v2/1", "offset"), "1 environment");
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_server_whose_yaml_is_behind_says_so_and_shares_no_revision() {
    let ([new, old], postgres) = ([home(), home()], Postgres::start());
    let servers = [&new, &old].map(|home| start(home, &shared(&postgres)));
    let [first, second] = servers.each_ref().map(Server::admin);
    first.switch("hw_v2", "log_level", "ON=3").is(200);
    new.append("yaml/defaults.yaml", "# A comment.\n");
    first.call("POST /api/reload").is(200);
    second.switch("hw_v2", "gain", "ON=1").is(200);

    new.replace("yaml/defaults.yaml", "MAX: 3", "MAX: 2");
    first.call("POST /api/reload").is(200);
    second.switch("hw_v2/1", "log_level", "ON=3").is(503).says("other YAML");
    second.call("GET /heartbeat").is(503).says("other YAML");
    second.call("GET /metrics").says("toggle_yaml_behind 1");
    for state in ["ON=2", "ON=3"] {
        let [ahead, behind] = [&first, &second].map(|it| snapshot(it, "hw_v2/1", ""));
        assert!(ahead.0 != behind.0 && ahead.1 > behind.1);
        second.call(&format!("GET /api/envs/hw_v2/snapshot?revision={}", ahead.1)).is(503);
        first.switch("hw_v2", "gain", state).is(200);
        eventually("the change", || snapshot(&second, "hw_v2/1", "").1 > behind.1);
    }
    old.replace("yaml/defaults.yaml", "MAX: 3", "MAX: 2");
    second.call("POST /api/reload").is(200);
    second.call("GET /heartbeat").is(200);
    assert_eq!(snapshot(&first, "hw_v2/1", ""), snapshot(&second, "hw_v2/1", ""));
}
