//! A queue whose size the application's board decides.

#![no_std]

use toggle_rt::is_active;

toggle_rt::toggles!("yaml/");

pub struct Queue {
    readings: [u8; LEN.initial()],
    len: usize,
}

impl Queue {
    pub const EMPTY: Self = Self { readings: [0; _], len: 0 };

    pub fn push(&mut self, reading: u8) {
        if self.len == self.readings.len() && is_active!(OVERWRITE) {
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

#[toggle_rt::toggle_test(OVERWRITE = [false, true])]
fn a_full_queue_keeps_one_end() {
    let mut queue = Queue::EMPTY;
    (0..=LEN.get() as u8).for_each(|reading| queue.push(reading));
    assert_eq!(queue.readings()[0], u8::from(OVERWRITE.get()));
}
