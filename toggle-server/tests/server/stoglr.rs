use serde_json::{Value, json};
use tests::Server;

use crate::{column, exchange, home, start};

fn toggle(name: &str, status: &str, kind: &str, executes: u8) -> Value {
    json!({ "name": name, "status": status, "toggleType": kind, "executes": executes })
}

/// A lookup with the headers of stoglr's Go client, which panics on any status but 200.
fn look_up(server: &Server, target: &str) -> Value {
    let headers = "Host: x\r\nUser-Agent: Go-http-client/1.1\r\nContent-Length: 0\r\nAccept-Encoding: gzip\r\nConnection: close";
    let body = exchange(server, format!("POST {target} HTTP/1.1\r\n{headers}\r\n\r\n"), "200");
    serde_json::from_str(&body).unwrap()
}

#[test]
fn a_lookup_creates_a_missing_toggle_switched_off() {
    let home = home();
    let server = start(&home, "");
    assert_eq!(server.anonymous().call("GET /api/health").is(200).text(), "OK");
    assert_eq!(server.anonymous().get("/api/toggle"), json!([]));
    for (target, expected) in [
        (
            "/api/toggle/New%20UI?type=RELEASE&executes=100",
            toggle("New UI", "DISABLED", "RELEASE", 100),
        ),
        ("/api/toggle/New%20UI?type=nonsense", toggle("New UI", "DISABLED", "RELEASE", 100)),
        ("/api/toggle/new%20ui?type=ops&executes=x", toggle("new ui", "DISABLED", "OPS", 100)),
        ("/api/toggle/a/b?type=Ab&executes=30", toggle("a/b", "DISABLED", "AB", 30)),
        ("//api/toggle/c?type=AB&executes=-5", toggle("c", "DISABLED", "AB", 0)),
        ("/api/toggle/d?type=AB&executes=500", toggle("d", "DISABLED", "AB", 100)),
        ("/api/toggle/e", toggle("e", "DISABLED", "RELEASE", 100)),
    ] {
        assert_eq!(look_up(&server, target), expected);
    }
    let long = format!("/api/toggle/{}", "x".repeat(101));
    for bad in [
        "/api/toggle/f?type=AB&executes=5.5",
        "/api/toggle/f?type=X",
        "/api/toggle/",
        "/api/toggle/%FF",
        "/api/toggle/%0A",
        &long,
    ] {
        assert_eq!(look_up(&server, bad)["status"], "INVALID", "{bad}");
    }
    assert_eq!(
        column(&server.anonymous().get("//api/toggle"), "/name"),
        ["New UI", "a/b", "c", "d", "e", "new ui"]
    );
}

#[test]
fn change_execute_and_delete() {
    let home = home();
    let server = start(&home, "--stoglr-env Staging");
    let admin = server.admin();
    look_up(&server, "/api/toggle/t?type=AB&executes=30");
    look_up(&server, "/api/toggle/%3Cb%3E");
    let form = admin.with("content-type", "application/x-www-form-urlencoded");
    for (line, body, status, executes) in [
        ("execute/40", "", "DISABLED", 40),
        ("change", "", "ENABLED", 40),
        ("change?status=ENABLED", "", "ENABLED", 40),
        ("execute/1?executes=2", "executes=3", "ENABLED", 3),
        ("execute/1?executes=2", "", "ENABLED", 2),
        ("execute/1?executes=2", "executes=", "ENABLED", 1),
        ("execute?executes=101", "", "ENABLED", 100),
        ("execute/55", "", "ENABLED", 55),
        ("change", "", "DISABLED", 55),
        ("change", "", "ENABLED", 55),
    ] {
        assert_eq!(
            form.send(&format!("PUT /api/toggle/t/{line}"), body).is(200).json(),
            toggle("t", status, "AB", executes),
            "{line}"
        );
    }
    assert_eq!(admin.state("staging", "t")["current_percent"], 55);
    for bad in ["execute/x", "execute", "change?status=ON"] {
        admin.call(&format!("PUT /api/toggle/t/{bad}")).is(400).says("INVALID");
    }
    assert_eq!(
        admin.call("PUT /api/toggle/%3Cb%3E/execute/5").is(200).json(),
        toggle("<b>", "DISABLED", "RELEASE", 100)
    );
    admin
        .with("accept", "text/html")
        .call("PUT /api/toggle/%3Cb%3E/change")
        .says("<tr id=\"&lt;b&gt;\">")
        .says("ENABLED");
    let json = admin.with("accept", "application/json; charset=utf-8, */*");
    assert_eq!(json.call("DELETE /api/toggle/t").is(200).json(), toggle("t", "REMOVED", "AB", 55));
    for line in ["DELETE /api/toggle/t", "PUT /api/toggle/t/change"] {
        admin.call(line).is(404).says("NOTFOUND");
    }
    admin.call("GET /api/nothing").is(404);
    assert_eq!(look_up(&server, "/api/toggle/t"), toggle("t", "DISABLED", "RELEASE", 100));
}

#[test]
fn both_protocols_see_one_state() {
    let home = home();
    let server = start(&home, "--dir yaml --stoglr-env hw_v2");
    let admin = server.admin();
    assert_eq!(
        look_up(&server, "/api/toggle/LOG_LEVEL"),
        toggle("LOG_LEVEL", "ENABLED", "OPS", 100)
    );
    admin.switch("hw_v2", "fast_charge", "ROLL:3").is(200);
    assert_eq!(
        look_up(&server, "/api/toggle/FAST_CHARGE"),
        toggle("FAST_CHARGE", "ENABLED", "AB", 1)
    );
    admin.call("DELETE /api/toggle/LOG_LEVEL").is(409);

    // Neither a namesake nor a lookup of a deleted toggle changes what others are told.
    look_up(&server, "/api/toggle/log_level");
    assert!(admin.is_on("hw_v2", "log_level", ""));
    admin.add_feature("shared");
    admin.switch("production", "shared", "AB:99").is(200);
    server.with_token(&server.hire("dev1", "dev")).call("DELETE /api/toggle/shared").is(403);
    admin.call("DELETE /api/features/shared").is(204);
    look_up(&server, "/api/toggle/shared");
    assert!(admin.is_on("production", "shared", 1));
}
