//! Its feature selects the characterization for all three crates.

use toggle_rt::{is_active, when_active};

toggle_rt::use_toggles!(board);

fn main() {
    let baud = when_active!(SERIAL_DEBUG != NO_SER_DBG, board::BAUD.get(), 0);
    println!("{}: {} at {baud}", board::CHAR_NAME, driver::port());

    board::LOG_LEVEL.set(2);
    println!("the driver is {}", driver::mood());
    driver::silence();
    println!("the app logs: {}", is_active!(LOG_LEVEL > 0));
}
