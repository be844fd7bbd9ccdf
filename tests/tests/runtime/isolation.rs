use std::sync::Barrier;
use std::thread;

use toggle_rt::{SharedToggles, toggle_test};

use crate::*;

#[test]
fn sixty_four_threads_see_only_their_own_values() {
    let barrier = Barrier::new(64);
    let mismatches: usize = thread::scope(|scope| {
        let work = |me: u8| {
            let _isolation = isolate_toggles();
            let round = |round: u8| {
                LCD_COLS.set(me);
                SERIAL_NO.set(u64::from(me) << 40 | u64::from(round));
                UNIT_NAME.set(&me.to_string());
                if me % 2 == round % 2 {
                    testing_reset_toggles();
                }
                barrier.wait();
                let seen = (SHAPE.get() >> 8, SERIAL_NO.get() >> 40, UNIT_NAME.to_string());
                barrier.wait();
                seen != if me % 2 == round % 2 {
                    (16, 0, "bench".to_owned())
                } else {
                    (me.into(), me.into(), me.to_string())
                }
            };
            (0..20).filter(|&number| round(number)).count()
        };
        let threads: Vec<_> = (0..64).map(|me| scope.spawn(move || work(me))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).sum()
    });
    assert_eq!(mismatches, 0);
}

#[test]
fn a_panicking_test_leaves_nothing_behind() {
    let result = std::panic::catch_unwind(|| {
        let _isolation = isolate_toggles();
        LCD_COLS.set(99);
        panic!("the test fails");
    });
    assert!(result.is_err());
    assert_eq!(LCD_COLS, 16);
    assert!(std::panic::catch_unwind(SharedToggles::current).is_err());
}

#[toggle_test(LCD_COLS = [20, 40], VENDOR = ["A", "B"])]
fn spawned_threads_share_the_copy_only_when_asked() -> Result<(), toggle_rt::SetError> {
    let (columns, shared) = (LCD_COLS.get(), SharedToggles::current());
    assert!(columns >= 20 && VENDOR != "Acme");
    assert_eq!(thread::spawn(|| LCD_COLS.get()).join().unwrap(), 16);
    shared.spawn(|| LCD_COLS.try_set(LCD_COLS.get() + 1)).join().unwrap()?;
    thread::scope(|scope| {
        scope.spawn(|| {
            let _isolation = shared.enter();
            LCD_COLS.set(LCD_COLS.get() + 1);
        });
    });
    assert_eq!(LCD_COLS, columns + 2);
    Ok(())
}

#[test]
fn isolations_nest_and_may_end_in_any_order() {
    let outer = isolate_toggles();
    LCD_COLS.set(1);
    let inner = isolate_toggles();
    assert_eq!(LCD_COLS, 16);
    LCD_COLS.set(2);
    let again = outer.share().enter();
    assert_eq!(LCD_COLS, 1);
    drop(again);
    drop(outer);
    assert_eq!(LCD_COLS, 2);
    drop(inner);
    assert_eq!(LCD_COLS, 16);
}

/// The only test that sets a toggle outside an isolation.
#[test]
fn wide_variables_are_shared_and_never_torn_on_the_host() {
    thread::scope(|scope| {
        let writer = scope.spawn(|| (1..=100_000).for_each(|n| OFFSET.set(n << 32 | n)));
        while !writer.is_finished() {
            let seen = OFFSET.get();
            assert!(seen == -5 || seen >> 32 == seen & 0xFFFF_FFFF);
        }
    });
    assert_eq!(OFFSET.get() >> 32, 100_000);
    let _isolation = isolate_toggles();
    assert_eq!(OFFSET, -5);
}
