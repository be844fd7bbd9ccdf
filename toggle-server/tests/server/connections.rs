//! Connection strings, against what libpq makes of them.

use tests::{Postgres, Run, free_port};

use crate::{certify, command, gets, home, start};

#[test]
fn what_is_meant_for_a_database_server_is_no_file_and_shows_no_password() {
    let (home, port) = (home(), free_port());
    for (text, why) in [
        ("host=127.0.0.1 port=PORT password=hunter2", "refused"),
        ("host=127.0.0.1 port=PORT password=my hunter2", "single quotes"),
        ("host=127.0.0.1 port=PORT password='hunter2", "not closed"),
        ("Host=127.0.0.1;Password=hunter2", "unknown"),
        ("host=127.0.0.1 port=PORT password=hunter2 sslcert=a.pem", "`sslcert`"),
        ("host=127.0.0.1 port=PORT password=hunter2 sslmode=allow", "`sslmode` must be"),
        ("postgres://app:hunter2@127.0.0.1:PORT/x?sslmode=verify-full", "refused"),
        ("postgres://app@127.0.0.1:PORT/x?password=my@hunter2", "refused"),
        ("postgres://app:my@hunter2@127.0.0.1:PORT/x", "%40"),
        ("postgres://app:hunter2/my@127.0.0.1:PORT/x", "%2F"),
        ("postgres://127.0.0.1:PORT?password=my@hunter2", "%40"),
        ("jdbc:postgresql://127.0.0.1:PORT/x?password=hunter2", "starts with `postgres://`"),
    ] {
        let mut server = command(&home, "--db");
        server
            .arg(text.replace("PORT", &port.to_string()))
            .run()
            .exits(1)
            .says(why)
            .never_says("hunter2");
    }
    assert_eq!(std::fs::read_dir(home.dir()).unwrap().count(), 1, "it made a file");
}

#[test]
#[ignore = "needs PostgreSQL and OpenSSL"]
fn it_connects_only_where_psql_does() {
    let (home, postgres) = (home(), Postgres::start());
    let url = Postgres::database(&postgres.url(), "shared");
    drop(start(&home, &format!("--db {url}")));
    Postgres::tool("psql").args(["-c", "ALTER ROLE tests PASSWORD 'a b@c'", &url]).succeeds();
    let port = postgres.url().rsplit(':').next().unwrap().to_owned();
    let mut count = 0;
    let mut agree = |text: &str, variables: &str, connects: bool| {
        let text =
            text.replace("HERE", "port=PORT user=tests dbname=shared").replace("PORT", &port);
        count += 1;
        let (mut psql, mut server) =
            (Postgres::tool("psql"), command(&home, &format!("backup {count}.db --db")));
        for client in [psql.args(["-wc", "SELECT"]), &mut server] {
            client.arg(&text).current_dir(home.dir()).env("HOME", home.dir());
            let run = client.envs(variables.split(',').filter_map(|it| it.split_once('='))).run();
            assert_eq!(run.code == Some(0), connects, "{variables} {client:?}: {}", run.stderr);
        }
    };
    agree("host=127.0.0.1 HERE", "", true);
    agree("host=127.0.0.1 HERE", "PGSSLMODE=require", false);
    agree("host=127.0.0.1 HERE sslmode=disable", "PGSSLMODE=require", true);

    certify(&home);
    std::fs::rename(home.path("ca.pem"), home.path("other.pem")).unwrap();
    certify(&home);
    postgres.require_passwords();
    postgres.secure(&home.path("server.pem"), &home.path("server.key"));
    agree("host=127.0.0.1 HERE", "", false);
    agree("host = 127.0.0.1 HERE password='a b@c'", "PGPASSWORD=wrong", true);
    agree(
        "postgresql://tests:a%20b%40c@127.0.0.1:PORT/shared?sslmode=verify-full&sslrootcert=ca.pem",
        "",
        true,
    );
    agree("postgres:///shared?port=PORT", "PGHOST=127.0.0.1,PGUSER=tests,PGPASSWORD=a b@c", true);
    for (rest, connects) in [
        ("host=127.0.0.1", true),
        ("host=127.0.0.1 sslmode=verify-full sslrootcert=other.pem", false),
        ("host=127.0.0.1 sslmode=require sslrootcert=other.pem", false),
        ("host=127.0.0.1 sslmode=verify-full sslrootcert=missing.pem", false),
        ("host=127.0.0.1 sslmode=verify-full", false),
        ("host=localhost hostaddr=127.0.0.1 sslmode=verify-full sslrootcert=ca.pem", false),
        ("host=localhost hostaddr=127.0.0.1 sslmode=verify-ca sslrootcert=ca.pem", true),
    ] {
        agree(&format!("HERE {rest}"), "PGPASSWORD=a b@c", connects);
    }
}

#[test]
#[ignore = "needs PostgreSQL and PgBouncer"]
fn it_works_behind_pgbouncer_in_session_mode() {
    let (home, postgres) = (home(), Postgres::start());
    let (mut bouncer, port) = postgres.bouncer("pool_mode = session");
    let flags = format!("--dir yaml --db postgres://tests@127.0.0.1:{port}/postgres");
    for value in ["1", "2"] {
        let server = start(&home, &flags);
        server.admin().switch("hw_v2", "offset", &format!("ON={value}")).is(200);
        assert_eq!(
            gets(&start(&home, &flags).admin(), "hw_v2/1", "offset"),
            format!("{value} environment")
        );
    }
    bouncer.kill().and_then(|()| bouncer.wait()).unwrap();
}
