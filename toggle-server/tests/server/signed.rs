//! Signed snapshots, from the server to a device.

use tests::{Project, Run};
use toggle_rt::signed::{Error, Verifier};

use crate::{command, home, start};

mod device {
    toggle_rt::toggles!("tests/fixtures/yaml", default = HW_V2);
}

/// Writes a key, and gives its public half.
pub fn keygen(home: &Project, file: &str) -> [u8; 32] {
    let rust = command(home, &format!("keygen {file}")).succeeds().stdout;
    serde_json::from_str(rust.split_once("= ").unwrap().1.trim().trim_end_matches(';')).unwrap()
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
    let [old_key, new_key] = ["old.key", "new.key"].map(|file| keygen(&home, file));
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
    let prefix: String = new_key[..4].iter().map(|byte| format!("{byte:02x}")).collect();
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
