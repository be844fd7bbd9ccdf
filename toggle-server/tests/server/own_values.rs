//! `LOCAL` values through updates, rollbacks, polls and power cuts.

use std::collections::BTreeMap;

use tests::Chip;
use toggle_rt::__private::isolate;
use toggle_rt::{Registry, flash};

use crate::firmware::{Buffer, FLAGS, Unit};
use crate::signed::keygen;
use crate::{home, start};

macro_rules! versions {
    ($($name:ident $folder:literal)*) => {
        $(mod $name {
            toggle_rt::toggles!($folder, default = HW_V2);
        })*
        const VERSIONS: [Registry; 4] = [$($name::TOGGLES),*];
    };
}
versions! {
    without "tests/fixtures/versions/1"
    first "tests/fixtures/versions/2"
    wider "tests/fixtures/versions/3"
    narrower "tests/fixtures/versions/4"
}

/// In the third version `LABEL` is a plain `VAR`.
const LOCALS: [&[&str]; 4] = [&[], &["TRIM", "LABEL"], &["TRIM"], &["TRIM", "LABEL"]];

fn fits(version: usize, name: &str, value: &str) -> bool {
    match (version, name) {
        (1, "TRIM") => value.parse::<i16>().is_ok(),
        (3, "TRIM") => value.parse::<u8>().is_ok_and(|trim| trim <= 200),
        (3, "LABEL") => value.len() <= 2,
        _ => true,
    }
}

/// Whether the unit has each value that it last set, or was told that it does not fit.
fn agrees(version: usize, stored: &BTreeMap<&str, &str>) -> bool {
    let toggles = VERSIONS[version];
    LOCALS[version].iter().all(|&name| {
        let entry = toggles.get(name).unwrap();
        let usable = stored.get(name).filter(|value| fits(version, name, value));
        let is_told = toggles.misfits().any(|misfit| misfit == name);
        let expected = usable.copied().unwrap_or(entry.initial());
        entry.current().to_string().trim_end_matches(".0") == expected.trim_end_matches(".0")
            && is_told == (stored.contains_key(name) && usable.is_none())
    })
}

#[test]
fn each_ends_as_the_unit_last_set_it() {
    let home = home();
    let keys = [keygen(&home, "key")];
    let server = start(&home, FLAGS);
    let (admin, mut cuts) = (server.admin(), 0);
    for seed in 0..8 {
        let (mut rng, mut chip) = (fastrand::Rng::with_seed(seed), Chip::new(2, seed));
        // After a cut, flash has one of two states.
        let mut states = vec![BTreeMap::new()];
        for step in 0..40 {
            let (_ram, version) = (isolate(), rng.usize(..4));
            let mut unit = Unit::start(&VERSIONS[version], &keys, chip);
            states.retain(|state| agrees(version, state));
            assert!(!states.is_empty(), "seed {seed}, step {step}: {:?}", VERSIONS[version]);

            let mut changed = states.clone();
            for entry in VERSIONS[version].iter().filter(|entry| entry.name() != "OFFSET") {
                let value = rng.choice(["0", "7", "100", "-37", "250", "70000", "2.5"]).unwrap();
                let is_local = LOCALS[version].contains(&entry.name());
                match rng.u8(..12) {
                    // Without a value of the unit's own, that of a plain `VAR` would become one.
                    _ if !is_local
                        && states.iter().any(|state| !state.contains_key(entry.name())) => {}
                    0 if entry.reset().is_ok() && is_local => {
                        changed.iter_mut().for_each(|state| _ = state.remove(entry.name()));
                    }
                    1..4 if entry.set(value).is_ok() && is_local => {
                        changed.iter_mut().for_each(|state| _ = state.insert(entry.name(), value));
                    }
                    _ => {}
                }
            }
            unit.chip.power = (rng.u8(..4) == 0).then(|| rng.usize(..20));
            if rng.u8(..4) == 0 {
                admin.switch("hw_v2", "offset", &format!("ON={}", step + 1)).is(200);
                let _ = unit.poll(&admin);
            }
            let saved = unit.client.save_blocking(&mut unit.chip, &mut Buffer([0; _]).0);
            cuts += usize::from(saved.is_err());
            states = if saved.is_ok() { changed } else { [states, changed].concat() };
            states.sort();
            states.dedup();
            chip = unit.chip;
        }
    }
    assert!(cuts > 20, "{cuts}");
}

#[test]
fn both_stored_forms_load_and_outlive_firmware_that_does_not_know_them() {
    let images: [&[u8]; 2] = [
        include_bytes!("../fixtures/versions/own-among-others.bin"),
        include_bytes!("../fixtures/versions/own-first.bin"),
    ];
    for image in images {
        let _ram = isolate();
        let mut unit = Unit::start(&without::TOGGLES, &[], Chip::holding(image.to_vec(), 0));
        let (range, small) = (unit.chip.range(), &mut Buffer([0; _]).0[..40]);
        let refused = flash::save_blocking(&without::TOGGLES, &mut unit.chip, range, small);
        assert_eq!(refused, Err(flash::Error::BufferTooSmall));
        unit.client.save_blocking(&mut unit.chip, &mut Buffer([0; _]).0).unwrap();
        // The second record has the entries of the first in today's form.
        assert_eq!(unit.chip.bytes[72 + 8..][..58], images[1][8..][..58]);
        let unit = Unit::start(&first::TOGGLES, &[], unit.chip);
        assert_eq!((first::TRIM.get(), first::OFFSET.get(), unit.client.revision()), (-37, 9, 7));
    }
}

#[test]
fn a_handle_stores_a_value_that_equals_the_default() {
    let _ram = isolate();
    let mut buffer = [0; 64];
    narrower::TRIM.set(100);
    first::TOGGLES.load(narrower::TOGGLES.save(&mut buffer).unwrap(), |_| panic!()).unwrap();
    assert_eq!(first::TRIM.get(), 100);
}

#[test]
fn a_range_past_the_chips_end_is_refused() {
    let (mut chip, buffer) = (Chip::<4, 4, 256>::new(2, 0), &mut Buffer([0; _]).0);
    let saved = flash::save_blocking(&without::TOGGLES, &mut chip, 256..768, buffer);
    assert_eq!(saved, Err(flash::Error::InvalidRange));
}
