//! `toggle_rt::device`, against the real server.

use serde_json::json;
use tests::firmware::{self, CORTEX_M3};
use tests::{Caller, Chip, Project, Run};
use toggle_rt::device::{Client, Error};
use toggle_rt::signed::{self, Verifier};

use crate::signed::keygen;
use crate::{SQLITE, home, snapshot, start};

#[rustfmt::skip]
#[path = "../../../examples/firmware/src/http.rs"]
mod example_http;

pub const FLAGS: &str = "--dir yaml --signing-key key";
/// It needs escaping in a URL.
const ID: &str = "SN 1&2";

#[repr(align(4))]
pub struct Buffer(pub [u8; 128]);

pub struct Unit<'a> {
    pub client: Client<'a>,
    pub chip: Chip<4, 4, 256>,
    pub now_ms: u64,
}

type Outcome = Result<bool, Error<embedded_storage::nor_flash::NorFlashErrorKind>>;

impl<'a> Unit<'a> {
    pub fn start(
        toggles: &toggle_rt::Registry,
        keys: &'a [[u8; 32]],
        mut chip: Chip<4, 4, 256>,
    ) -> Self {
        for entry in toggles.iter().filter(|entry| entry.current().to_string() != entry.initial()) {
            entry.reset().unwrap();
        }
        chip.restart();
        let mut client = Client::new(toggles, Verifier::new(keys, "HW_V2", ID), chip.range());
        client.restore_blocking(&mut chip, &mut Buffer([0; _]).0).unwrap();
        Self { client, chip, now_ms: 0 }
    }

    pub fn receive(&mut self, status: u16, body: &[u8]) -> Outcome {
        self.client.receive_blocking(
            self.now_ms,
            status,
            body,
            &mut self.chip,
            &mut Buffer([0; _]).0,
        )
    }

    pub fn poll(&mut self, server: &Caller) -> Outcome {
        self.now_ms += self.client.wait_ms(self.now_ms);
        let reply = server.call(&format!("GET {}", self.client.request(self.now_ms).unwrap()));
        self.receive(reply.status, &reply.bytes)
    }
}

pub fn shown(admin: &Caller) -> serde_json::Value {
    let unit = &admin.get("/api/envs/hw_v2/units")["units"][0];
    json!([unit["up_to_date"], unit["skipped"]])
}

#[test]
fn a_unit_keeps_its_snapshot_reports_what_it_skips_and_lets_no_old_one_in() {
    mod it {
        toggle_rt::toggles!("tests/fixtures/older", default = HW_V2);
    }
    let home = home();
    let keys = [keygen(&home, "key")];
    let server = start(&home, FLAGS);
    let (admin, mut unit) = (server.admin(), Unit::start(&it::TOGGLES, &keys, Chip::new(2, 0)));
    it::GAIN.set(1.25);
    admin.switch("hw_v2", "offset", "ON=1").is(200);
    let (old, _) = snapshot(&admin, "hw_v2/SN%201%262", "signed=true");
    admin.switch("hw_v2", "offset", "ON=2").is(200);
    assert_eq!(unit.poll(&server.anonymous()), Err(Error::Status(401)));
    assert_eq!((unit.poll(&admin), unit.poll(&admin)), (Ok(true), Ok(false)));
    assert_eq!(shown(&admin), json!([true, []]));

    let mut unit = Unit::start(&it::TOGGLES, &keys, unit.chip);
    assert!(matches!(unit.receive(200, &old), Err(Error::Refused(signed::Error::Stale(_)))));
    assert_eq!((it::OFFSET.get(), it::GAIN.get()), (2, 1.25));
    let writes = unit.chip.writes;
    assert_eq!(
        (unit.poll(&admin), unit.poll(&admin), unit.chip.writes),
        (Ok(false), Ok(false), writes)
    );

    admin.switch("hw_v2", "log_level", "ON=3").is(200);
    admin.switch("hw_v2", "gain", "ON=9").is(200);
    assert_eq!((unit.poll(&admin), unit.poll(&admin)), (Ok(true), Ok(false)));
    assert_eq!((shown(&admin), it::GAIN.get()), (json!([false, ["GAIN", "LOG_LEVEL"]]), 1.25));

    // What is not in flash is not reported.
    admin.switch("hw_v2", "log_level", "ON=1").is(200);
    admin.switch("hw_v2", "gain", "DEFAULT").is(200);
    unit.chip.power = Some(1);
    assert!(matches!([unit.poll(&admin), unit.poll(&admin)], [_, Err(Error::NotKept(_))]));
    assert_eq!(shown(&admin)[0], false);
    unit.chip.restart();
    (0..3).for_each(|_| _ = unit.poll(&admin));
    assert_eq!(shown(&admin), json!([true, []]));
    Unit::start(&it::TOGGLES, &keys, unit.chip);
    assert_eq!((it::LOG_LEVEL.get(), it::GAIN.get()), (1, 1.25));
}

#[test]
fn a_unit_that_is_ahead_of_a_restored_database_catches_up() {
    mod it {
        toggle_rt::toggles!("tests/fixtures/older", default = HW_V2);
    }
    let (home, flags) = (home(), format!("{SQLITE} {FLAGS}"));
    let keys = [keygen(&home, "key")];
    start(&home, &flags).terminate();
    let old = std::fs::read(home.path("toggle-server.db")).unwrap();
    let (server, mut unit) =
        (start(&home, &flags), Unit::start(&it::TOGGLES, &keys, Chip::new(2, 0)));
    server.admin().switch("hw_v2", "offset", "ON=2").is(200);
    unit.poll(&server.admin()).unwrap();
    server.terminate();
    let server = start(home.write("toggle-server.db", old), &flags);
    let mut unit = Unit::start(&it::TOGGLES, &keys, unit.chip);
    assert!(unit.poll(&server.admin()).is_err());
    assert_eq!((unit.poll(&server.admin()), it::OFFSET.get()), (Ok(true), 0));
}

/// The entries that start with `@`, as they were first written.
#[test]
fn a_local_variable_follows_only_the_units_own_snapshots() {
    mod it {
        toggle_rt::toggles!("tests/fixtures/older", default = HW_V2);
    }
    const OWN: &[u8] = b"TGS\x01\x09\0\0\0\x05\x0e\0\0@unit\xda\x9d\x18\x5c";
    const IN_FLASH: &[u8] =
        b"\x02\x15\0\0\0\0\0\0\x09\x0a\x08\0@revision\x07\0\0\0\0\0\0\0\x4c\x4f\xcd\x1c";

    let home = home();
    it::GAIN.set(2.0);
    let (from_the_server, _) = snapshot(&start(&home, "--dir yaml").admin(), "hw_v2/1", "");
    for (bytes, gain) in [(&*from_the_server, 2.0), (OWN, 0.5)] {
        it::TOGGLES.load(bytes, |it| panic!("{it:?}")).unwrap();
        assert_eq!(it::GAIN.get(), gain);
    }
    let image = IN_FLASH.iter().copied().chain([0xFF; 512]).take(512).collect::<Vec<_>>();
    assert_eq!(Unit::start(&it::TOGGLES, &[], Chip::holding(image, 0)).client.revision(), 7);
}

#[test]
fn units_spread_out_and_back_off() {
    mod it {
        toggle_rt::toggles!("tests/fixtures/older", default = HW_V2);
    }
    let mut firsts = std::collections::BTreeSet::new();
    for id in (0..100).map(|n| format!("SN-{n}")) {
        let mut client = Client::new(&it::TOGGLES, Verifier::new(&[], "HW_V2", &id), 0..0);
        let mut now = client.wait_ms(0);
        firsts.insert(now / 1000);
        for longest in (0..12).map(|failures| (5_000 << failures).min(900_000)) {
            assert!(client.request(now).is_some() && client.request(now).is_none());
            assert!((longest / 2..=longest).contains(&client.wait_ms(now)));
            now += client.wait_ms(now);
        }
        assert_eq!(client.wait_ms(0), 0, "the clock has wrapped");
    }
    assert!(firsts.len() > 20 && firsts.last() < Some(&30), "{firsts:?}");
}

#[test]
#[ignore = "needs the Cortex-M targets and QEMU"]
fn the_example_polls_through_its_serial_port() {
    let project = Project::example("firmware");
    project.replace("Cargo.toml", "name = \"firmware\"", "name = \"fleet\"");
    let key = String::from_iter(keygen(&project, "key").map(|byte| format!("{byte:02x}")));
    firmware::cargo(&project, "build-hw_v2", CORTEX_M3).succeeds();
    project.replace("yaml/defaults.yaml", "MAX: 3", "MAX: 9");
    let server = start(&project, FLAGS);
    let admin = server.admin();
    let token = &admin.send("POST /api/device_tokens", json!({ "env": "hw_v2" })).json()["token"];
    let run_after = |first: &str| {
        let flags = "-M lm3s6965evb -icount 6 -display none -monitor none -semihosting-config enable=on,target=native";
        let mut qemu = std::process::Command::new("qemu-system-arm");
        qemu.args(flags.split(' ')).args([
            "-serial",
            &format!("tcp:{}", server.address()),
            "-kernel",
        ]);
        qemu.arg(firmware::elf(CORTEX_M3, "fleet")).current_dir(project.dir());
        qemu.feed(&format!("{first}\npoll 2 {key} {}\nget TRIM\n", token.as_str().unwrap()))
            .exits(0)
    };
    let run = || run_after("");
    admin.switch("hw_v2/SN-1042", "log_level", "ON=2").is(200);
    run().says("from flash: LOG_LEVEL=0\nnew settings: LOG_LEVEL=2\nnothing new\n");
    assert_eq!(shown(&admin), json!([true, []]));
    admin.switch("hw_v2/SN-1042", "log_level", "ON=7").is(200);
    run().says("from flash: LOG_LEVEL=2\nnew settings: LOG_LEVEL=0\nnothing new\n");
    assert_eq!(shown(&admin), json!([false, ["LOG_LEVEL"]]));

    // Updates and rollbacks, each of which saves a new revision.
    let (plain, mut level) = (project.read("yaml/defaults.yaml"), 0);
    std::fs::remove_file(project.path("flash.bin")).unwrap();
    for (decl, first, said) in [
        ("VAR_INT16", "set TRIM=-37", "TRIM=-37"),
        ("", "", "no such toggle"),
        ("VAR_DOUBLE", "", "TRIM=-37.0"),
        ("VAR_UINT8", "", "the stored TRIM does not fit"),
        ("VAR_INT16", "", "TRIM=-37"),
    ] {
        let trim = format!(
            "- {{NAME: TRIM, DEFAULT: 0, TYPE: OPTION, DECL: {decl}, BRIEF: ., LOCAL: true}}\n"
        );
        project
            .write("yaml/defaults.yaml", plain.clone() + if decl.is_empty() { "" } else { &trim });
        firmware::cargo(&project, "build-hw_v2", CORTEX_M3).succeeds();
        level ^= 1;
        admin.switch("hw_v2/SN-1042", "log_level", &format!("ON={}", level + 1)).is(200);
        run_after(first).says("new settings").says(said);
    }
}

/// The example's reader, on what proxies send.
#[test]
fn the_example_reads_chunks_and_many_headers() {
    let many = "X-Proxy: 1\r\n".repeat(40);
    for (reply, expected) in [
        (format!("HTTP/1.1 200 OK\r\n{many}Content-Length: 3\r\n\r\nabcdef"), Some((200, "abc"))),
        ("HTTP/1.1 200 OK\r\ntransfer-encoding: chunked\r\n\r\n2;x\r\nab\r\n3\r\n\r\nc\r\n0\r\nT: 1\r\n\r\n".to_owned(), Some((200, "ab\r\nc"))),
        ("HTTP/1.1 103 Hints\r\n\r\nHTTP/1.1 304 Same\r\nContent-Length: 9\r\n\r\n".to_owned(), Some((304, ""))),
        ("HTTP/1.0 200 OK\r\n\r\nall".to_owned(), Some((200, "all"))),
        ("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n5\r\nab".to_owned(), None),
    ] {
        let (mut bytes, mut buffer) = (reply.bytes(), [0; 1024]);
        let read = example_http::read_reply(|| bytes.next(), &mut buffer);
        assert_eq!(read, expected.map(|(status, body)| (status, body.as_bytes())), "{reply}");
    }
}

#[test]
fn a_unit_is_up_to_date_only_with_the_servers_values() {
    mod it {
        toggle_rt::toggles!("tests/fixtures/yaml", default = HW_V2);
    }
    let home = home();
    let keys = [keygen(&home, "dropped"), keygen(&home, "key")];
    let server = start(&home, FLAGS);
    let (admin, mut unit) = (server.admin(), Unit::start(&it::TOGGLES, &keys, Chip::new(2, 0)));
    admin.switch("hw_v2", "offset", "ON=2").is(200);
    let polls = [(); 3].map(|()| unit.poll(&admin));
    assert_eq!(polls, [Err(Error::Status(409)), Ok(true), Ok(false)]);

    it::OFFSET.set(5);
    assert_eq!((unit.poll(&admin), it::OFFSET.get()), (Ok(false), 2));
    assert_eq!(shown(&admin), json!([false, ["*"]]));
    unit.poll(&admin).unwrap();
    assert_eq!(shown(&admin), json!([true, []]));

    for (status, outcome) in [(304, Ok(false)), (429, Err(Error::Status(429)))] {
        unit.now_ms += unit.client.wait_ms(unit.now_ms);
        unit.client.request(unit.now_ms).unwrap();
        assert_eq!(unit.receive(status, b""), outcome);
        assert!(unit.client.wait_ms(unit.now_ms) >= 270_000);
    }

    let settings =
        "greeting ON=twelve-bytes,poll_s ON=5,gain ON=2,log_level ON=3,fast_charge ON,telemetry ON";
    for (feature, state) in settings.split(',').filter_map(|setting| setting.split_once(' ')) {
        admin.switch("hw_v2", feature, state).is(200);
    }
    assert!(matches!([unit.poll(&admin), unit.poll(&admin)], [_, Err(Error::NotKept(_))]));
    assert_eq!(shown(&admin), json!([false, ["@too-large", "*"]]));
}
