//! Signed snapshots, from the server to a device.

use std::io::{BufRead, BufReader, Write};
use std::process::{Command, Stdio};

use serde_json::json;
use tests::firmware::{self, CORTEX_M3};
use tests::{Project, Run};
use toggle_rt::signed::{Error, Verifier};

use crate::{command, home, start};

mod device {
    toggle_rt::toggles!("tests/fixtures/yaml", default = HW_V2);
}

/// Writes a key, and gives the Rust for its public half.
fn keygen(home: &Project, file: &str) -> String {
    command(home, &format!("keygen {file}")).succeeds().stdout
}

/// OpenSSL signed the fixture, from the documented format. It and this key file must work for good.
#[test]
fn version_1_of_the_signature_and_of_the_key_file_is_read() {
    mod unit {
        toggle_rt::toggles!("tests/fixtures/yaml", default = HW_V2);
    }
    const KEY_FILE: &str = "toggle-server signing key, version 1\n\
        000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f\n";
    const PUBLIC: [u8; 32] = [
        3, 161, 7, 191, 243, 206, 16, 190, 29, 112, 221, 24, 231, 75, 192, 153, 103, 228, 214, 48,
        155, 165, 13, 95, 29, 220, 134, 100, 18, 85, 49, 184,
    ];
    let load = |bytes: &[u8]| {
        Verifier::new(&[PUBLIC], unit::CHAR_NAME, "SN-1").load(&unit::TOGGLES, bytes, 0, |_| {})
    };
    assert_eq!(load(include_bytes!("../fixtures/signed-v1.bin")), Ok(1000));
    assert_eq!(unit::OFFSET.get(), -7);

    let home = home();
    let server = start(home.write("key", KEY_FILE), "--dir yaml --signing-key key");
    let reply = server.admin().call("GET /api/envs/hw_v2/snapshot?enrollment_id=SN-1&signed=true");
    load(&reply.bytes).unwrap();
    assert_eq!(unit::OFFSET.get(), 0);
}

#[test]
fn only_the_newest_snapshot_for_this_unit_from_a_known_key_is_loaded() {
    let home = home();
    let [old_key, new_key]: [[u8; 32]; 2] = ["old.key", "new.key"].map(|file| {
        serde_json::from_str(
            keygen(&home, file).split_once("= ").unwrap().1.trim().trim_end_matches(';'),
        )
        .unwrap()
    });
    command(&home, "keygen old.key").run().exits(1).says("exists");
    command(&home, "--signing-key yaml/defaults.yaml").run().exits(1).says("it is no key");
    let server = start(&home, "--dir yaml --signing-key old.key --signing-key new.key");
    let admin = server.admin();
    let fetch = |board: &str, unit: &str, key: &str| {
        admin.call(&format!("GET /api/envs/{board}/snapshot?enrollment_id={unit}&signed={key}"))
    };
    let load = |keys: &[[u8; 32]], bytes: &[u8], applied| {
        Verifier::new(keys, device::CHAR_NAME, "SN-1").load(
            &device::TOGGLES,
            bytes,
            applied,
            |_| {},
        )
    };

    admin.switch("*", "offset", "ON=1").is(200);
    let first = fetch("hw_v2", "SN-1", "true").bytes;
    let old = load(&[old_key], &first, 0).unwrap();
    admin.switch("hw_v2/SN-1", "offset", "ON=2").is(200);
    let applied = load(&[old_key], &fetch("hw_v2", "SN-1", "true").bytes, old).unwrap();
    assert_eq!(load(&[old_key], &first, applied), Err(Error::Stale(old)));

    admin.switch("hw_v2/SN-1", "offset", "DEFAULT").is(200);
    let latest = fetch("hw_v2", "SN-1", "true").bytes;
    let prefix = String::from_iter(new_key[..4].iter().map(|byte| format!("{byte:02x}")));
    let rotated = fetch("hw_v2", "SN-1", &prefix).bytes;
    for other in [
        &fetch("hw_v2", "SN-2", "true").bytes,
        &fetch("hw_v2_field", "SN-1", "true").bytes,
        &rotated,
    ] {
        assert_eq!(load(&[old_key], other, 0), Err(Error::NotAuthentic));
    }
    assert_eq!(load(&[old_key], &fetch("hw_v2", "SN-1", "false").bytes, 0), Err(Error::Unsigned));
    for at in 0..latest.len() {
        let mut changed = latest.clone();
        changed[at] ^= 1;
        assert!(
            load(&[old_key], &changed, 0).is_err() && load(&[old_key], &latest[..at], 0).is_err(),
            "{at}"
        );
    }
    assert_eq!(device::OFFSET.get(), 2);
    assert!(load(&[old_key, new_key], &rotated, applied).unwrap() > applied);
    assert_eq!(device::OFFSET.get(), 1);
    // Firmware that knows nothing of signatures.
    device::TOGGLES.load(&latest, |it| panic!("{it:?}")).unwrap();
    fetch("hw_v2", "SN-1", "0123456789").is(409);
}

#[test]
#[ignore = "needs the Cortex-M targets and QEMU"]
fn firmware_behind_a_gateway_applies_a_snapshot_and_reports_it() {
    let project = Project::example("firmware");
    project.replace("Cargo.toml", "name = \"firmware\"", "name = \"fleet\"");
    project.replace("Cargo.toml", "toggle-rt = { ", "toggle-rt = { features = [\"signed\"], ");
    project
        .write("src/main.rs", include_str!("../fixtures/unit.rs"))
        .write("src/key.rs", keygen(&project, "fleet.key"));
    firmware::cargo(&project, "build --features hw_v2", CORTEX_M3).succeeds();
    let server = start(&project, "--dir yaml --signing-key fleet.key");
    let admin = server.admin();
    let token = admin.send("POST /api/device_tokens", json!({ "env": "hw_v2" })).json();
    let gateway = server.with_token(token["token"].as_str().unwrap());

    let flags = "-M lm3s6965evb -display none -serial none -monitor none -semihosting-config enable=on,target=native -kernel";
    let mut qemu = Command::new("qemu-system-arm");
    qemu.args(flags.split(' ')).arg(firmware::elf(CORTEX_M3, "fleet"));
    let mut qemu = qemu.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut to_unit, mut from_unit) =
        (qemu.stdin.take().unwrap(), BufReader::new(qemu.stdout.take().unwrap()).lines());
    // Passes one request on, lets `meddle` at the reply, and gives what the unit then says.
    let mut relay = |meddle: &mut dyn FnMut(&mut Vec<u8>)| {
        let mut bytes = gateway.call(&from_unit.next().unwrap().unwrap()).is(200).bytes;
        meddle(&mut bytes);
        to_unit.write_all(&[&[bytes.len() as u8], &*bytes].concat()).unwrap();
        from_unit.next().unwrap().unwrap()
    };
    let is_up_to_date = || admin.get("/api/envs/hw_v2/units")["units"][0]["up_to_date"] == true;

    let mut recorded = Vec::new();
    admin.switch("hw_v2", "log_level", "ON=1").is(200);
    assert_eq!(relay(&mut |bytes| recorded.clone_from(bytes)), "applied; LOG_LEVEL=1");
    admin.switch("hw_v2/SN-1042", "log_level", "ON=3").is(200);
    assert_eq!(
        relay(&mut |bytes| bytes[14] ^= 1),
        "the signature is not the server's for this unit; LOG_LEVEL=1"
    );
    assert_eq!(relay(&mut |_| {}), "applied; LOG_LEVEL=3");
    assert!(!is_up_to_date());
    assert_eq!(
        relay(&mut |bytes| bytes.clone_from(&recorded)),
        "the snapshot is older than the one applied; LOG_LEVEL=3"
    );
    assert!(is_up_to_date());
    drop(to_unit);
    assert!(qemu.wait().unwrap().success());
}
