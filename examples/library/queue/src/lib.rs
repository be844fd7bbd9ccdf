//! A queue whose size the application's board decides.

#![no_std]

toggle_macros::toggles!("yaml/");

pub struct Queue {
    readings: [u8; LEN],
    len: usize,
}

impl Queue {
    pub const EMPTY: Self = Self { readings: [0; _], len: 0 };

    pub fn push(&mut self, reading: u8) {
        if self.len == LEN && OVERWRITE {
            self.readings.rotate_left(1);
            self.len -= 1;
        }
        if let Some(slot) = self.readings.get_mut(self.len) {
            *slot = reading;
            self.len += 1;
        }
    }

    pub fn readings(&self) -> &[u8] {
        &self.readings[..self.len]
    }
}
