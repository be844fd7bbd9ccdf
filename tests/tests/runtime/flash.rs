use embedded_storage::nor_flash::{NorFlash, NorFlashErrorKind};
use futures::executor::block_on;
use sequential_storage::cache::Cache;
use sequential_storage::map::{MapConfig, MapStorage};
use tests::Chip;
use toggle_rt::flash::{self, Error};
use toggle_rt::toggle_test;

use crate::*;

type Small = Chip<4, 4, 256>;
type Outcome<T> = Result<T, Error<NorFlashErrorKind>>;

#[repr(align(4))]
struct Buffer([u8; 512]);

fn save_with(chip: &mut impl NorFlash<Error = NorFlashErrorKind>, buffer: usize) -> Outcome<()> {
    let range = 0..chip.capacity() as u32;
    flash::save_blocking(&TOGGLES, chip, range, &mut Buffer([0; _]).0[..buffer])
}

fn load_with(chip: &mut impl NorFlash<Error = NorFlashErrorKind>, buffer: usize) -> Outcome<bool> {
    TOGGLES.reset();
    let range = 0..chip.capacity() as u32;
    flash::load_blocking(&TOGGLES, chip, range, &mut Buffer([0; _]).0[..buffer], |it| {
        panic!("{it:?}")
    })
}

/// The state after a restart, which changes nothing in the chip.
fn restart<const R: usize, const W: usize, const P: usize, const B: u8>(
    chip: &mut Chip<R, W, P, B>,
) -> Vec<String> {
    chip.restart();
    let changes = (chip.erases, chip.writes);
    load_with(chip, 512).unwrap();
    assert_eq!((chip.erases, chip.writes), changes);
    state()
}

fn set_generation(generation: u8) -> Vec<String> {
    LOG_LEVEL.set(generation % 5 + 1);
    SERIAL_NO.set(u64::MAX / 255 * u64::from(generation));
    UNIT_NAME.set(&"x".repeat(usize::from(generation % 8)));
    state()
}

/// Saves again and again, and cuts most saves, also those that follow a cut.
fn survive<const R: usize, const W: usize, const P: usize, const B: u8>(
    mut chip: Chip<R, W, P, B>,
    seed: u64,
    saves: u8,
) {
    let (mut rng, mut old) = (fastrand::Rng::with_seed(seed), restart(&mut chip));
    let mut has_failed = false;
    for generation in 100..100 + saves {
        let new = set_generation(generation);
        chip.power = [None, Some(0), Some(rng.usize(..2 + 70 / W))][rng.usize(..3)];
        let saved = save_with(&mut chip, 512);
        let (was_cut, found) = (chip.restart(), restart(&mut chip));
        // A word that a cut has spoilt unseen is reported once, and the save is made elsewhere.
        assert!(saved.is_ok() || was_cut || has_failed, "seed {seed}: {saved:?}");
        assert!(found == new || (was_cut && found == old), "seed {seed}, {generation}: {found:?}");
        (old, has_failed) = (found, was_cut);
    }
}

#[toggle_test]
fn any_cut_leaves_the_old_state_or_the_new_on_any_chip() {
    for seed in 0..40 {
        let pages = 2 + seed as usize % 3;
        survive(Small::new(pages, seed), seed, 40);
        survive(Chip::<1, 1, 128>::new(pages, seed), seed, 20);
        survive(Chip::<1, 32, 256>::new(pages, seed), seed, 20);
        survive(Chip::<16, 4, 256>::new(pages, seed), seed, 20);
        survive(Chip::<4, 256, 512>::new(pages, seed), seed, 20);
        survive(Chip::<1, 4, 256, 0>::new(pages, seed), seed, 20);
        let mut junk = vec![0; 256 * pages];
        fastrand::Rng::with_seed(seed).fill(&mut junk);
        survive(Small::holding(junk, seed), seed, 10);
    }
}

#[toggle_test]
fn with_ecc_a_word_that_cannot_be_read_is_passed_over_and_erased() {
    fn with_ecc<const W: usize>(seed: u64) {
        let mut chip = Chip::<4, W, 256>::new(2 + seed as usize % 3, seed);
        chip.has_ecc = true;
        survive(chip, seed, 40);
    }
    for seed in 0..60 {
        with_ecc::<8>(seed);
        with_ecc::<32>(seed);
    }
    for steps in 0..16 {
        let (mut chip, old) = (Small::new(3, steps), set_generation(1));
        save_with(&mut chip, 128).unwrap();
        chip.is_unreadable[16 + steps as usize] = true;
        assert_eq!(restart(&mut chip), old);
        let new = set_generation(4);
        assert_eq!((save_with(&mut chip, 128), restart(&mut chip)), (Ok(()), new));
        assert!(!chip.is_unreadable.contains(&true));
    }
}

#[toggle_test]
fn a_bus_that_fails_is_an_error_and_never_brings_back_an_old_state() {
    let mut chip = Small::new(3, 0);
    let saved = (1..7).map(|it| (set_generation(it), save_with(&mut chip, 128).unwrap()).0).last();
    for (first, count) in (0..40).flat_map(|first| [1, 2, 3, 4, 1000].map(|count| (first, count))) {
        let mut chip = chip.clone();
        chip.failing_reads = first..first + count;
        assert!(load_with(&mut chip, 128).is_err() || Some(state()) == saved, "{first} {count}");
        chip.failing_reads = first..first + count;
        let (new, result) = (set_generation(9), save_with(&mut chip, 128));
        chip.failing_reads = 0..0;
        let found = restart(&mut chip);
        assert!(found == new || (result.is_err() && Some(found) == saved), "{first} {count}");
    }
}

#[toggle_test]
fn leftovers_are_never_written_over() {
    for at in (0..512).step_by(7) {
        let mut chip = Small::new(2, 0);
        for generation in 1..8 {
            if chip.bytes[at & !3..][..8.min(512 - (at & !3))].iter().all(|&it| it == 0xFF) {
                chip.soil(at | 3);
            }
            let saved = set_generation(generation);
            assert_eq!((save_with(&mut chip, 128), restart(&mut chip)), (Ok(()), saved), "{at}");
        }
    }
}

#[toggle_test]
fn pages_wear_evenly_whatever_they_erase_to() {
    let (mut ones, mut zeros) = (Small::new(4, 0), Chip::<4, 4, 256, 0>::new(4, 0));
    set_generation(1);
    assert_eq!(TOGGLES.save(&mut [0; 99]).unwrap().len(), 61);
    for _ in 0..400 {
        assert_eq!((save_with(&mut ones, 64), save_with(&mut zeros, 64)), (Ok(()), Ok(())));
    }
    assert_eq!((ones.erases, zeros.erases), (100, 100));
    assert!(ones.bytes.chunks(64).all(|record| record[0] == 2));
}

#[toggle_test]
fn the_stated_sizes_are_exact_and_a_refusal_changes_nothing() {
    let mut chip = Chip::<4, 4, 64>::new(2, 0);
    assert_eq!(load_with(&mut chip, 64), Ok(false));
    for _ in 0..5 {
        let saved = set_generation(4);
        assert_eq!(TOGGLES.save(&mut [0; 99]).unwrap().len(), 64);
        assert_eq!(save_with(&mut chip, 64), Ok(()));
        let before = chip.bytes.clone();
        assert_eq!(save_with(&mut chip, 63), Err(Error::BufferTooSmall));
        set_generation(5);
        LOG_LEVEL.set(2);
        assert_eq!(save_with(&mut chip, 128), Err(Error::Full));
        assert_eq!(load_with(&mut chip, 63), Err(Error::BufferTooSmall));
        assert_eq!((load_with(&mut chip, 64), state(), &chip.bytes), (Ok(true), saved, &before));
    }
    // A buffer need not hold what was saved before.
    TOGGLES.reset();
    assert_eq!((save_with(&mut chip, 12), load_with(&mut chip, 12)), (Ok(()), Ok(true)));
    for range in [0..64, 4..132, 0..100, 64..64] {
        let saved = block_on(flash::save(&TOGGLES, &mut chip, range, &mut Buffer([0; _]).0));
        assert_eq!(saved, Err(Error::InvalidRange));
    }
}

#[toggle_test]
fn a_chip_that_keeps_nothing_is_an_error() {
    let (mut chip, saved) = (Small::new(3, 0), set_generation(1));
    save_with(&mut chip, 128).unwrap();
    chip.is_protected = true;
    set_generation(2);
    assert_eq!((save_with(&mut chip, 128), restart(&mut chip)), (Err(Error::NotKept), saved));
}

#[toggle_test]
fn the_images_of_each_layout_load() {
    for image in [
        include_bytes!("../../fixtures/runtime/flash-v1.bin"),
        include_bytes!("../../fixtures/runtime/flash-v2.bin"),
    ] {
        let chip = Small::holding(image.to_vec(), 0);
        assert_eq!(restart(&mut chip.clone()), set_generation(5));
        (0..50).for_each(|seed| survive(Small::holding(image.to_vec(), seed), seed, 6));
    }
}

/// Layout 1 as sequential-storage writes it, with the last save cut at each step.
fn migrate<const R: usize, const W: usize>(pages: usize) {
    let (mut chip, mut old) = (Chip::<R, W, 256>::new(pages, 0), restart(&mut Small::new(2, 0)));
    for generation in 1..=3 * pages as u8 + 2 {
        for steps in (0..).step_by(1 + 4 / W) {
            let (new, mut bytes) = (set_generation(generation), [0; 128]);
            let snapshot = TOGGLES.save(&mut bytes).unwrap();
            let mut cut = Chip::<R, W, 256>::holding(chip.bytes.clone(), steps as u64);
            cut.power = Some(steps);
            let config = MapConfig::new(cut.range());
            let mut map = MapStorage::<(), _, _>::new(&mut cut, config, Cache::new_uncached());
            let is_whole = block_on(map.store_item(&mut Buffer([0; _]).0, &(), &snapshot)).is_ok();
            let found = restart(&mut cut);
            assert!(
                found == new || (!is_whole && found == old),
                "{generation}, {steps}: {found:?}"
            );
            survive(cut.clone(), steps as u64, 3);
            if is_whole {
                (chip, old) = (cut, new);
                break;
            }
        }
    }
}

#[toggle_test]
fn layout_1_is_read_in_any_state_and_left_safely() {
    migrate::<4, 4>(2);
    migrate::<1, 1>(2);
    migrate::<1, 8>(3);
    migrate::<4, 16>(4);
}
