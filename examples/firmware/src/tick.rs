//! An interrupt writes a 64-bit `VAR` while the main loop reads it.

use cortex_m::peripheral::SCB;
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m_rt::exception;
use semihosting::println;
use toggle_rt::toggle;

use crate::STAMP;

const TICKS: u32 = 3000;

#[toggle(HAS_SYSTICK)]
#[exception]
fn SysTick() {
    static mut COUNT: u32 = 0;
    *COUNT += 1;
    STAMP.set(u64::from(*COUNT) << 32 | u64::from(*COUNT));
}

pub fn race() {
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
    }
    timer.disable_interrupt();
    timer.disable_counter();
    SCB::clear_pendst();
    STAMP.set(STAMP.initial());
    println!("{torn} torn reads in {TICKS} ticks");
}
