//! Firmware for a Cortex-M3 or M0 under QEMU: `cargo run-hw_v2 --release`.
//!
//! It reports its board, races an interrupt for two variables, then takes console commands until
//! its input ends.

#![no_std]
#![no_main]
#![deny(unsafe_code)]

mod console;

use cortex_m_rt::entry;
use semihosting::{println, process};
use toggle_rt::{toggle, toggle_if, toggles};

toggles!("yaml/", default = HW_V1);
toggle_rt::linker_symbols!(FLASH_SIZE, RAM_SIZE);

toggle_if! {
    if HAS_SYSTICK {
        mod tick;
    }
}

toggle_if! {
    if HAS_UPLINK {
        mod http;
        mod storage;
        mod uart;
        mod uplink;
    }
}

#[toggle(SERIAL_DEBUG == SER_DBG_UART3)]
fn init_serial() {
    println!("debug output on UART3 at {BAUD}");
}

#[toggle(SERIAL_DEBUG == SER_DBG_UART2)]
fn init_serial() {
    println!("debug output on UART2 at {BAUD}");
}

#[toggle(SERIAL_DEBUG == NO_SER_DBG)]
fn init_serial() {
    println!("debug output is off");
}

#[toggle]
#[entry]
fn main() -> ! {
    let below_stack = cortex_m::register::msp::read() - 0x2000_0000;
    println!("board {CHAR_NAME}, with {} KiB of RAM", below_stack.div_ceil(4096) * 4);
    init_serial();
    #[toggle(HAS_SYSTICK)]
    tick::race();
    console::serve();
    process::exit(0)
}
