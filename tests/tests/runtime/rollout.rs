use std::time::Duration;

use toggle_rt::rollout::{bucket, progress};
use toggle_rt::toggle_test;

use crate::*;

#[test]
fn buckets_are_those_of_unleash() {
    assert_eq!(
        [bucket("gr1", 123), bucket("groupX", "999"), bucket("AB12A", 122), bucket("AB12A", 155)],
        [73, 25, 23, 100]
    );
}

#[test]
fn shares_are_even_and_toggles_are_independent() {
    let buckets: Vec<(u8, u8)> =
        (0..100_000).map(|id| (bucket("FAST_CHARGE", id), bucket("NEW_UI", id))).collect();
    let share = |reached: &dyn Fn(&&(u8, u8)) -> bool| {
        buckets.iter().filter(reached).count() as f64 / 1000.0
    };
    for percent in 0..=100 {
        assert!((share(&|unit| unit.0 <= percent) - f64::from(percent)).abs() < 0.5, "{percent}%");
    }
    assert!((share(&|unit| unit.0 <= 10 && unit.1 <= 10) - 1.0).abs() < 0.15);
}

/// The same toggle after its `ROLLOUT` was raised from 25 to 60.
mod raised {
    toggle_rt::toggles!("fixtures/runtime/updated", default = HW_V1);
}

#[toggle_test]
fn a_rollout_needs_the_toggle_on_and_only_grows() {
    let reached: Vec<u32> = (0..10_000).filter(|id| FAST_CHARGE.is_enabled_for(id)).collect();
    assert!((2400..2600).contains(&reached.len()) && FAST_CHARGE.percent() == 25);
    assert!(reached.iter().all(|id| raised::FAST_CHARGE.is_enabled_for(id.to_string())));
    assert!((0..10_000).filter(|id| raised::FAST_CHARGE.is_enabled_for(id)).count() > 5800);
    FAST_CHARGE.set(false);
    assert!(!reached.iter().any(|id| FAST_CHARGE.is_enabled_for(id)));
}

#[test]
fn each_step_lasts_as_many_hours_as_the_rollout_has_days() {
    let curve = [
        1, 2, 3, 5, 8, 11, 14, 17, 20, 23, 26, 30, 35, 40, 45, 50, 55, 61, 67, 73, 79, 86, 93, 100,
    ];
    for days in [1, 3, 14] {
        let step = Duration::from_hours(days.into());
        for (index, percent) in (0..).zip(curve) {
            for elapsed in [step * index, step * (index + 1) - Duration::from_secs(1)] {
                let found = progress(elapsed, days, &[]);
                assert_eq!((found.percent, found.is_complete), (percent, false));
            }
        }
        assert!(progress(step * 24, days, &[]).is_complete);
    }
    assert!(
        progress(Duration::ZERO, 0, &[]).is_complete
            && progress(Duration::MAX, u16::MAX, &[]).is_complete
    );
}

#[test]
fn pauses_stop_the_clock() {
    let hours = Duration::from_hours;
    let pauses =
        [hours(60)..hours(70), hours(3)..hours(51), hours(40)..hours(52), hours(9)..hours(2)];
    let percent = |elapsed| progress(hours(elapsed), 1, &pauses).percent;
    assert_eq!([2, 3, 30, 52, 53, 60, 69, 71].map(percent), [3, 5, 5, 5, 8, 30, 30, 35]);
}
