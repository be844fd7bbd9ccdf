//! Slow clients, large requests, floods and a full disk.

use std::io::Read;
use std::net::TcpStream;
use std::process::Command;

use serde_json::json;
use tests::{Project, Run, Server, eventually};

use crate::{SQLITE, command, exchange, home, start};

/// Starts the server from a shell that first runs `setup`.
fn start_after(setup: &str, home: &Project, flags: &str) -> Server {
    let (inner, mut shell) = (command(home, flags), Command::new("sh"));
    shell
        .args(["-c", &format!("{setup}; exec \"$0\" \"$@\"")])
        .arg(inner.get_program())
        .args(inner.get_args());
    shell.envs(inner.get_envs().filter_map(|(name, value)| Some((name, value?))));
    Server::start(shell.current_dir(home.dir()))
}

#[test]
fn a_stalled_client_is_cut_off() {
    let home = home();
    let server = start(&home, "--timeout 1");
    let mut silent = TcpStream::connect(server.address()).unwrap();
    exchange(&server, "POST /login HTTP/1.1\r\nHost: x\r\nContent-Length: 9\r\n\r\ntok", "408");
    // It is kept alive after the reply, and then idle.
    exchange(&server, "GET /heartbeat HTTP/1.1\r\nHost: x\r\n\r\n", "200");
    silent.read_to_end(&mut Vec::new()).unwrap();
}

#[test]
fn with_few_descriptors_idle_sockets_give_way() {
    let home = home();
    let server = start_after("ulimit -n 64", &home, "--timeout 600");
    let _idle: Vec<_> = (0..200).map(|_| TcpStream::connect(server.address()).unwrap()).collect();
    server.anonymous().call("GET /heartbeat").is(200);
    server.logs("at the cap of 32 connections");
    let metrics =
        server.anonymous().call("GET /metrics").says("toggle_requests_total{status=\"200\"} 1");
    assert!(!metrics.text().contains("toggle_shed_connections_total 0"));
}

#[test]
fn the_refusal_of_a_large_body_arrives() {
    let home = home();
    let server = start(&home, "");
    let (head, body) = ("POST /api/features HTTP/1.1\r\nHost: x\r\n", " ".repeat(8_000_000));
    for rest in [
        format!("Content-Length: 8000000\r\n\r\n{body}"),
        format!("Transfer-Encoding: chunked\r\n\r\n7a1200\r\n{body}\r\n0\r\n\r\n"),
        "Content-Length: 8000000\r\nExpect: 100-continue\r\n\r\n".to_owned(),
    ] {
        assert!(exchange(&server, head.to_owned() + &rest, "413").contains("at most"));
    }
}

#[test]
fn toggles_that_clients_create_come_last() {
    let home = home();
    let server = start(&home, "--dir yaml");
    for n in 0..120 {
        server.anonymous().call(&format!("POST /api/toggle/A{n}")).says("DISABLED");
    }
    server.admin().add_feature("zebra");
    server.admin().call("GET /").says("TELEMETRY").says("zebra").says("created by clients");
}

#[test]
#[ignore = "needs prlimit"]
fn the_heartbeat_fails_while_nothing_can_be_written() {
    let home = home();
    let server = start_after("trap '' XFSZ", &home, SQLITE);
    let limit = |size: &str| {
        Command::new("prlimit")
            .args([format!("--pid={}", server.pid()), format!("--fsize={size}:")])
            .succeeds()
    };
    let admin = server.admin();
    limit("4096");
    admin.call("GET /heartbeat").is(503);
    admin.send("POST /api/features", json!({ "name": "t" })).is(503);
    server.logs("the database failed");
    admin.get("/api/features");
    limit("unlimited");
    admin.add_feature("t");
    eventually("the heartbeat", || admin.call("GET /heartbeat").status == 200);
}
