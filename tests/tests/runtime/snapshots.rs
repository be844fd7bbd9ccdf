use fastrand::Rng;
use toggle_rt::snapshot::Error;
use toggle_rt::{SetError, toggle_test};

use crate::*;

/// The firmware after an update that adds, removes, reorders and retypes toggles.
mod updated {
    toggle_rt::toggles!("fixtures/runtime/updated", default = HW_V1);
}

/// Written by another implementation from the documented format. It must load for good.
const VERSION_1: &[u8] = include_bytes!("../../fixtures/runtime/snapshot-v1.bin");

fn set_as_in_the_fixture() {
    for line in [
        "LOG_LEVEL=4",
        "PORT=-1",
        "SERIAL_NO=0x0102030405060708",
        "ADDRESS=4096",
        "GAIN=2.5",
        "RATIO=0.1",
        "UNIT_NAME=Zürich",
        "FAST_CHARGE=off",
    ] {
        TOGGLES.assign(line).unwrap();
    }
}

fn load(snapshot: &[u8]) -> Result<(), Error> {
    TOGGLES.load(snapshot, |skipped| panic!("{skipped:?}"))
}

#[toggle_test]
fn version_1_is_written_and_read() {
    set_as_in_the_fixture();
    let expected = state();
    // Settable only under TESTING, so no part of a snapshot.
    LCD_COLS.set(3);
    assert_eq!(TOGGLES.save(&mut [0; 200]), Ok(VERSION_1));
    assert_eq!(TOGGLES.save(&mut [0; 20]), Err(Error::BufferTooSmall(VERSION_1.len())));

    TOGGLES.reset();
    OFFSET.set(1);
    load(&[VERSION_1, &[0xFF; 3]].concat()).unwrap();
    assert_eq!(state(), expected);
}

#[toggle_test]
fn an_update_keeps_what_still_fits_and_reports_the_rest() {
    updated::LOG_LEVEL.set(0);
    let mut skipped = Vec::new();
    updated::TOGGLES
        .load(VERSION_1, |entry| skipped.push((entry.name().to_owned(), entry.reason())))
        .unwrap();
    let expected = [
        ("LOG_LEVEL", SetError::AboveMax),
        ("ADDRESS", SetError::UnknownName),
        ("GAIN", SetError::WrongType),
        ("RATIO", SetError::NotSettable),
        ("UNIT_NAME", SetError::TooLong),
    ];
    assert_eq!(skipped, expected.map(|(name, reason)| (name.to_owned(), reason)));
    let state: Vec<String> = updated::TOGGLES.iter().map(|entry| entry.to_string()).collect();
    assert_eq!(
        state.join(" "),
        "ADDED=7 FAST_CHARGE=false UNIT_NAME=new RATIO=0.5 GAIN=2 SERIAL_NO=72623859790382856 PORT=-1 LOG_LEVEL=2"
    );
}

#[toggle_test]
fn every_flipped_bit_and_every_cut_changes_nothing() {
    OFFSET.set(9);
    let before = state();
    for bit in 0..VERSION_1.len() * 8 {
        let mut damaged = VERSION_1.to_vec();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert_eq!(
            load(&damaged),
            Err(if bit / 8 == 3 { Error::UnknownVersion(damaged[3]) } else { Error::Corrupt })
        );
        assert_eq!(load(&VERSION_1[..bit / 8]), Err(Error::Corrupt));
    }
    assert_eq!(state(), before);
}

#[toggle_test]
fn any_entries_under_a_good_checksum_respect_the_constraints() {
    let (mut rng, mut loaded) = (Rng::with_seed(5), 0);
    for _ in 0..3000 {
        let mut bytes = VERSION_1[..VERSION_1.len() - 4].to_vec();
        for _ in 0..rng.u8(1..5) {
            let at = rng.usize(8..bytes.len());
            bytes[at] = if rng.bool() { rng.u8(..) } else { rng.u8(..16) };
        }
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        let before = state();
        match TOGGLES.load(&bytes, |_| {}) {
            Ok(()) => loaded += 1,
            Err(_) => assert_eq!(state(), before),
        }
        assert!(
            (1..=5).contains(&LOG_LEVEL.get())
                && [0, 3, -1].contains(&PORT.get())
                && (0.0..=10.0).contains(&GAIN.get())
        );
    }
    assert!((1000..2900).contains(&loaded), "{loaded}");
}
