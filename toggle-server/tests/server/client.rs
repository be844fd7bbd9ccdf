//! `toggle-client` against the real server.

use std::io::{BufRead, BufReader, Write};
use std::net::TcpListener;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use tests::{eventually, free_port};
use toggle_client::Client;

use crate::{certify, home, start};

const INTERVAL: Duration = Duration::from_millis(10);

#[test]
fn it_follows_the_server_and_keeps_its_state_through_an_outage() {
    let home = home();
    let server = start(&home, "--dir yaml");
    let id = (0..)
        .map(|n| format!("a&b {n}"))
        .find(|id| toggle_rt::rollout::bucket("DIM_EARLY", id) <= 3)
        .unwrap();
    let client = Client::builder(&format!("{}/", server.url), "hw_v2")
        .enrollment_id(id)
        .interval(INTERVAL)
        .start()
        .unwrap();
    assert!(client.wait_until_ready(Duration::from_secs(60)));
    assert_eq!(
        ["DIM_EARLY", "fast_charge", "unknown"].map(|name| client.is_enabled(name)),
        [true, false, false]
    );
    server.admin().switch("hw_v2", "fast_charge", "ON").is(200);
    eventually("the switch", || client.is_enabled("FAST_CHARGE"));

    let flags = format!("--dir yaml --listen {}", server.address());
    drop(server);
    eventually("the outage", || client.last_error().is_some());
    assert!(client.is_enabled("FAST_CHARGE"));
    let server = start(&home, &flags);
    server.admin().switch("hw_v2", "fast_charge", "OFF").is(200);
    eventually("the recovery", || {
        !client.is_enabled("FAST_CHARGE") && client.last_error().is_none()
    });
}

#[test]
fn it_answers_during_a_request_and_backs_off_after_failures() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let client = Client::builder(&url, "e").interval(INTERVAL).start().unwrap();
    let mut answered = Instant::now();
    for (failures, stream) in listener.incoming().take(6).enumerate() {
        let mut stream = stream.unwrap();
        // A lower bound only, so a slow machine cannot fail it.
        assert!(failures == 0 || answered.elapsed() >= INTERVAL * (1 << failures) * 9 / 10);
        let request: Vec<String> = BufReader::new(&stream)
            .lines()
            .map(Result::unwrap)
            .take_while(|line| !line.is_empty())
            .collect();
        assert!(request[0].starts_with("GET /api/envs/e/toggles?all=true"));
        assert!(!client.is_enabled("t") && !client.wait_until_ready(Duration::ZERO));
        answered = Instant::now();
        let status = if failures % 2 == 0 { "503 Unavailable" } else { "200 OK" };
        write!(stream, "HTTP/1.1 {status}\r\nConnection: close\r\nContent-Length: 4\r\n\r\nhtml")
            .unwrap();
    }
    assert!(Client::builder("localhost:8080", "e").start().is_err());
}

#[test]
#[ignore = "needs OpenSSL"]
fn it_trusts_a_private_authority_only_when_told_to() {
    let (home, address) = (home(), format!("127.0.0.1:{}", free_port()));
    certify(&home);
    home.write("api/envs/e/toggles?all=true&strict=true&enrollment_id=", r#"{"t": true}"#);
    let mut server = Command::new("openssl")
        .args([
            "s_server",
            "-WWW",
            "-cert",
            "server.pem",
            "-key",
            "server.key",
            "-accept",
            &address,
        ])
        .current_dir(home.dir())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    let builder = || Client::builder(&format!("https://{address}"), "e").interval(INTERVAL);
    let trusting = builder().root_certificates(home.read("ca.pem")).start().unwrap();
    let is_ready = trusting.wait_until_ready(Duration::from_secs(60));
    let doubting = builder().start().unwrap();
    eventually("the refusal", || doubting.last_error().is_some());
    server.kill().and_then(|()| server.wait()).unwrap();
    assert!(is_ready && trusting.is_enabled("t") && !doubting.is_enabled("t"));
    assert!(builder().root_certificates("no PEM").start().is_err());
}
