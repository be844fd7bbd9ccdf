//! An interrupt writes a 64-bit `VAR` and a text one while the main loop reads them.
//!
//! QEMU never interrupts a two-word load, so it is the text that would show a missing lock.

use cortex_m::peripheral::SCB;
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m_rt::exception;
use semihosting::println;
use toggle_rt::toggle;

use crate::{STAMP, UNIT_NAME};

const TICKS: u32 = 3000;
const NAMES: [&str; 2] = ["tick tick tick", "TOCK TOCK"];

#[toggle(HAS_SYSTICK)]
#[exception]
fn SysTick() {
    static mut COUNT: u32 = 0;
    *COUNT += 1;
    STAMP.set(u64::from(*COUNT) << 32 | u64::from(*COUNT));
    UNIT_NAME.set(NAMES[*COUNT as usize % 2]);
}

pub fn race() {
    UNIT_NAME.set(NAMES[0]);
    let mut timer = cortex_m::Peripherals::take().unwrap().SYST;
    timer.set_clock_source(SystClkSource::Core);
    timer.set_reload(997);
    timer.clear_current();
    timer.enable_interrupt();
    timer.enable_counter();

    let (mut ticks, mut torn) = (0, 0);
    while ticks < TICKS {
        let stamp = STAMP.get();
        ticks = stamp as u32;
        torn += u32::from((stamp >> 32) as u32 != ticks);
        torn += u32::from(!NAMES.contains(&UNIT_NAME.get().as_str()));
    }
    timer.disable_interrupt();
    timer.disable_counter();
    SCB::clear_pendst();
    STAMP.set(STAMP.initial());
    UNIT_NAME.set(UNIT_NAME.initial());
    println!("{torn} torn reads in {TICKS} ticks");
}
