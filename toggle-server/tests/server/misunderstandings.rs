//! The server does no more than it was asked, and says what it cannot do.

use std::io::{Read, Write};
use std::time::Duration;

use serde_json::json;
use tests::{Run, Server, eventually};

use crate::{SQLITE, command, gets, home, snapshot, sqlite, start};

#[test]
fn a_request_that_names_fewer_units_never_reaches_all() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    admin.add_feature("plain");
    admin.send("POST /api/envs", json!({ "name": "staging" })).is(201);
    let switch = json!({ "env": "hw_v2", "feature": "offset", "state": "ON", "value": 3 });
    let log = admin.get("/api/auditlog");
    for name in ["id", "ids", "user_id", "userId", "host", "enrollment_id_", "percent"] {
        for (line, mut body) in [
            ("PATCH /api/toggles", json!({ "toggle": switch })),
            ("POST /api/device_tokens", json!({ "env": "hw_v2" })),
            ("PUT /api/toggle/plain/change", json!({})),
            ("DELETE /api/toggle/plain", json!({})),
            ("DELETE /api/features/plain", json!({})),
            ("DELETE /api/envs/staging", json!({})),
            ("DELETE /api/stranded", json!({})),
        ] {
            admin.send(&format!("{line}?{name}=7"), &body).is(400).says(name);
            body[name] = 7.into();
            admin.send(line, body).is(400).says(name);
        }
    }
    for (name, number) in [("id", 7), ("current_percent", 10), ("over_x_days", 7)] {
        let mut switch = switch.clone();
        switch[name] = number.into();
        admin.send("PATCH /api/toggles", json!({ "toggle": switch })).is(400).says(name);
    }
    assert_eq!(admin.get("/api/auditlog"), log);

    admin.switch("hw_v2", "fast_charge", "AB:10").is(200);
    let mut listed = admin.state("hw_v2", "fast_charge");
    listed["state"] = "ON".into();
    admin.send("PATCH /api/toggles?request_id=1", json!({ "toggle": listed })).is(200);
}

#[test]
fn what_is_set_already_makes_no_revision() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    for scope in ["*", "hw_v2", "hw_v2/1"] {
        for state in ["DEFAULT", "ON=3", "OFF", "AB:99=4", "DEFAULT"] {
            admin.switch(scope, "offset", state);
            let before = snapshot(&admin, "hw_v2/1", "");
            admin.switch(scope, "offset", state);
            assert_eq!(snapshot(&admin, "hw_v2/1", ""), before, "{scope} {state}");
        }
    }
}

#[test]
fn off_does_not_overwrite_a_value_that_firmware_was_built_with() {
    let home = home();
    home.replace("yaml/defaults.yaml", "MAX_LEN: 12", "MAX_LEN: 12, ENV: THE_GREETING");
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    admin.switch("hw_v2", "greeting", "ON").is(400).says("THE_GREETING");
    admin.switch("hw_v2", "greeting", "ON=Hi").is(200);
    admin.switch("hw_v2", "greeting", "OFF").is(400).says("THE_GREETING");
    assert_eq!(gets(&admin, "hw_v2/1", "greeting"), "Hi environment");
}

#[test]
fn a_restore_names_the_tokens_that_it_locks_out() {
    let home = home();
    let run = |flags: &str| command(&home, &format!("--db ./host=1.db {flags}"));
    let server = Server::start(&mut run("--dir yaml"));
    run("backup copy.db").succeeds();
    let token = json!({ "env": "hw_v2", "enrollment_id": "SN-7" });
    server.admin().send("POST /api/device_tokens", token).is(201);
    server.terminate();
    run("restore copy.db").succeeds().says("locks out the newer token 1 of `SN-7` on `hw_v2`");
    command(&home, "--db postgres://db/x?sslsni=1").run().exits(1).says("`sslsni`");
}

#[test]
fn a_spare_catches_up_with_a_unit_but_is_not_driven_by_one() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let admin = server.admin();
    let report_now = || {
        std::thread::sleep(Duration::from_millis(20));
        let now = jiff::Timestamp::now().as_millisecond();
        snapshot(&admin, "hw_v2/1", &format!("revision={now}")).1 > now
    };
    assert_eq!([report_now(), report_now()], [true, false]);
}

#[test]
fn a_login_expires() {
    let home = home();
    let mut server = start(&home, SQLITE);
    let reply = server
        .anonymous()
        .send("POST /login", format!("token={}&next=//elsewhere", Server::ADMIN_TOKEN));
    assert_eq!(reply.header("location"), "/");
    let cookie = reply.header("set-cookie").split(';').next().unwrap();
    for (hours, status) in [(23, 200), (1, 401)] {
        server.terminate();
        sqlite(&home).execute("UPDATE sessions SET ends = ends - ?", [hours * 3600]).unwrap();
        server = start(&home, SQLITE);
        server.anonymous().with("cookie", cookie).call("GET /api/envs").is(status);
    }
}

#[test]
fn a_services_client_tells_of_an_unknown_environment_and_heeds_retry_after() {
    let client = |url: &str| {
        let builder = toggle_client::Client::builder(url, "prodution");
        builder.interval(Duration::from_millis(10)).start().unwrap()
    };
    let home = home();
    let server = start(&home, "");
    let misspelt = client(&server.url);
    eventually("the error", || {
        misspelt.last_error().is_some_and(|error| error.to_string().contains("no such environment"))
    });

    let proxy = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let _held_back = client(&format!("http://{}", proxy.local_addr().unwrap()));
    let (mut stream, _) = proxy.accept().unwrap();
    assert!(stream.read(&mut [0; 4096]).unwrap() > 0);
    let reply =
        "HTTP/1.1 429 Busy\r\nRetry-After: 60\r\nContent-Length: 0\r\nConnection: close\r\n\r\n";
    stream.write_all(reply.as_bytes()).unwrap();
    std::thread::sleep(Duration::from_millis(300));
    proxy.set_nonblocking(true).unwrap();
    assert!(proxy.accept().is_err());
}
