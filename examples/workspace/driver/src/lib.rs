//! A driver that has no features of its own, yet differs from board to board.

#![no_std]

use toggle_rt::toggle;

toggle_rt::use_toggles!(board);

#[toggle(SERIAL_DEBUG == SER_DBG_UART3)]
pub fn port() -> &'static str {
    "UART3"
}

#[toggle(SERIAL_DEBUG != SER_DBG_UART3)]
pub fn port() -> &'static str {
    "no port"
}

#[toggle(LOG_LEVEL > 0, else = "quiet")]
pub fn mood() -> &'static str {
    "talkative"
}

pub fn silence() {
    board::LOG_LEVEL.set(0);
}
