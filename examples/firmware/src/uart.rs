//! The LM3S6965's first serial port, as QEMU has it: it needs no clock and no baud rate.

#![allow(unsafe_code, reason = "this is the driver")]

use core::fmt;

const DATA: *mut u32 = 0x4000_C000 as _;
const FLAGS: *const u32 = 0x4000_C018 as _;
const NOTHING_RECEIVED: u32 = 1 << 4;
const NO_ROOM_TO_SEND: u32 = 1 << 5;

pub struct Uart;

impl Uart {
    fn has(&self, flag: u32) -> bool {
        // SAFETY: the chip has this register, and reading it changes nothing.
        unsafe { FLAGS.read_volatile() & flag != 0 }
    }

    pub fn read(&mut self) -> Option<u8> {
        // SAFETY: the chip has this register.
        (!self.has(NOTHING_RECEIVED)).then(|| unsafe { DATA.read_volatile() } as u8)
    }
}

impl fmt::Write for Uart {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for byte in text.bytes() {
            while self.has(NO_ROOM_TO_SEND) {}
            // SAFETY: the chip has this register.
            unsafe { DATA.write_volatile(byte.into()) };
        }
        Ok(())
    }
}
