//! `toggle-server`, built in release mode, under `wrk`.

use std::cell::Cell;
use std::process::Command;
use std::time::{Duration, Instant};

use serde_json::json;
use tests::{Postgres, Project, Run, Server, Workload};

use crate::measure::{medians, release};

const UNITS: usize = 1_000_000;

/// Asks for the path in the first argument, with `#` as each unit's number in a scattered order.
const EACH_UNIT: &str = r##"
function init(arguments) path, units, n = arguments[1], tonumber(arguments[2]), 0 end
function request()
  n = (n + 7919) % units
  return wrk.format("GET", (path:gsub("#", n)))
end"##;

fn command(home: &Project, flags: &str) -> Command {
    let mut command = Command::new(release("toggle-server"));
    command
        .args(["--listen", "127.0.0.1:0"])
        .args(flags.split_whitespace())
        .current_dir(home.dir());
    command.env("TOGGLE_SERVER_TOKEN", Server::ADMIN_TOKEN).env_remove("TOGGLE_SERVER_DB");
    command
}

fn number_after(text: &str, label: &str) -> f64 {
    text.split_once(label).unwrap().1.split_whitespace().next().unwrap().parse().unwrap()
}

/// Requests a second.
fn rate(server: &Server, path: &str, token: &str, seconds: u32) -> f64 {
    let folder = Project::empty();
    folder.write("units.lua", EACH_UNIT);
    let mut wrk = Command::new("wrk");
    wrk.args(["--threads=1", "--connections=32", "--script=units.lua"]).current_dir(folder.dir());
    wrk.args([format!("--duration={seconds}s"), format!("--header=Authorization: Bearer {token}")]);
    wrk.args([&server.url, "--", path, &UNITS.to_string()]);
    let report = wrk.succeeds().never_says("Non-2xx").never_says("Socket errors").stdout;
    number_after(&report, "Requests/sec:")
}

fn peak_megabytes(server: &Server) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.pid())).unwrap();
    number_after(&status, "VmHWM:") * 1.024 / 1000.0
}

pub fn evaluations() {
    let home = Project::empty();
    let server = Server::start(&mut command(&home, ""));
    let admin = server.admin();
    for n in 0..1000 {
        admin.add_feature(&format!("t{n}"));
        admin
            .switch("production", &format!("t{n}"), ["ON", "OFF", "ROLL:7", "AB:50"][n % 4])
            .is(200);
    }
    for (what, query) in [("a rollout", "feature=t502"), ("all 1,000 toggles", "all=true")] {
        let path = format!("/api/envs/production/toggles?{query}&enrollment_id=SN-#");
        println!("{what}: {:.0} requests a second", rate(&server, &path, "none", 10));
    }
    println!("peak memory {:.0} MB", peak_megabytes(&server));
    println!("target: at least 20,000 evaluations a second, under 50 MB");
}

const SNAPSHOT: &str = "/api/envs/hw_0/snapshot?enrollment_id=SN-#&firmware=1.4.0&revision=1";

/// A server with 20 variables, of which 8 are set in some layer, and a device token.
fn with_settings(home: &Project, flags: &str) -> (Server, String) {
    Workload { options: 200, boards: 2, overrides: 20 }.write(home);
    let server = Server::start(&mut command(home, &format!("--dir yaml {flags}")));
    let admin = server.admin();
    for n in 0..8 {
        let state = ["ON=1", "ON=2", "AB:25=3", "ROLL:7=4"][n % 4];
        admin.switch(["*", "hw_0"][n / 4], &format!("opt_{n}9").replace("_0", "_"), state).is(200);
    }
    let token = admin.send("POST /api/device_tokens", json!({ "env": "hw_0" })).json();
    (server, token["token"].as_str().unwrap().to_owned())
}

pub fn fleet() {
    let home = Project::empty();
    command(&home, "keygen key").succeeds();
    let (server, token) = with_settings(&home, "--signing-key key");
    let admin = server.admin();
    for n in 0..10_000 {
        admin
            .switch(&format!("hw_0/SN-{}", n * 100), "opt_99", &format!("ON={}", n % 50 + 1))
            .is(200);
    }
    let known = || admin.get("/api/envs/hw_0/progress")["units"].as_u64().unwrap() as usize;
    let mut seconds = 40;
    while known() < UNITS {
        rate(&server, SNAPSHOT, &token, seconds);
        seconds += 20;
    }
    let dropped =
        || number_after(&admin.call("GET /metrics").text(), "\ntoggle_dropped_check_ins_total");
    let before = dropped();
    for (what, extra) in [("snapshots", ""), ("signed snapshots", "&signed=true")] {
        println!(
            "{what} with check-ins: {:.0} a second",
            rate(&server, &format!("{SNAPSHOT}{extra}"), &token, 30)
        );
    }
    println!("{} check-ins dropped", dropped() - before);
    known();
    let start = Instant::now();
    println!("counting {} units: {:.1} s", known(), start.elapsed().as_secs_f64());
    println!("peak memory {:.0} MB", peak_megabytes(&server));
    println!("target: 20,000 snapshots a second, in 300 MB");
}

pub fn postgres() {
    let (homes, postgres) = ([Project::empty(), Project::empty()], Postgres::start());
    let flags = format!("--db {}", Postgres::database(&postgres.url(), "bench"));
    let servers = [with_settings(&homes[0], ""), with_settings(&homes[1], &flags)];
    let toggle = "/api/envs/hw_0/toggles?feature=opt_79&enrollment_id=SN-#";
    for (what, path) in [
        ("evaluations", toggle),
        ("snapshots of one unit", &SNAPSHOT.replace('#', "1")),
        ("snapshots of each unit", SNAPSHOT),
    ] {
        let [on_sqlite, on_postgres] = servers.each_ref().map(|(server, token)| {
            move || {
                let rate = rate(server, path, token, 10);
                // Writes what is pending, so that the other's turn does not pay for it.
                server.admin().get("/api/auditlog");
                rate
            }
        });
        let [sqlite, postgres] = medians(3, [&on_sqlite, &on_postgres]);
        println!(
            "{what} a second: SQLite {sqlite:.0}, PostgreSQL {postgres:.0}, {:.2}x",
            postgres / sqlite
        );
    }
    println!("target: within 10%");
    let [sqlite, postgres] = servers.each_ref().map(|(server, _)| {
        let (admin, start) = (server.admin(), Instant::now());
        (0..2000)
            .for_each(|n| drop(admin.switch(&format!("hw_0/SN-{n}"), "opt_99", "ON=1").is(200)));
        2000.0 / start.elapsed().as_secs_f64()
    });
    println!("changes a second from one client: SQLite {sqlite:.0}, PostgreSQL {postgres:.0}");

    let second = Server::start(&mut command(&homes[1], &format!("--dir yaml {flags}")));
    let (writer, reader, round, longest) =
        (servers[1].0.admin(), second.admin(), Cell::new(0), Cell::new(0.0f64));
    let delay = || {
        round.set(round.get() + 1);
        // So that it does not keep step with the polls.
        std::thread::sleep(Duration::from_millis(round.get() * 37 % 200));
        let is_on = round.get() % 2 == 0;
        writer.switch("hw_0", "opt_199", if is_on { "ON" } else { "OFF" }).is(200);
        let start = Instant::now();
        while reader.is_on("hw_0", "opt_199", 1) != is_on {}
        longest.set(longest.get().max(start.elapsed().as_secs_f64()));
        start.elapsed().as_secs_f64()
    };
    let [median] = medians(41, [&delay]);
    println!(
        "to a second server: median {median:.3} s, longest {:.3} s (target: 1 s)",
        longest.get()
    );
}
