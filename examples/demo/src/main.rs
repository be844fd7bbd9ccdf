//! One source for four characterizations. `./run` builds and runs them all.

use toggle_rt::{toggle, toggles};

toggles!("yaml/", default = CHAR_ID_TEST);

#[toggle(SERIAL_DEBUG == SER_DBG_UART3)]
fn serial() -> String {
    format!("UART3 at {BAUD} baud")
}

#[toggle(SERIAL_DEBUG == SER_DBG_UART2)]
fn serial() -> String {
    format!("UART2 at {BAUD} baud")
}

#[toggle(SERIAL_DEBUG == NO_SER_DBG)]
fn serial() -> String {
    "none".to_owned()
}

/// `LOG_LEVEL` is a `VAR`, so this gate is an `if`.
#[toggle(LOG_LEVEL >= 2)]
fn log(message: &str) {
    println!("  log:     {message}");
}

fn display() -> String {
    format!("{LCD_COLS}x{LCD_LINES}, {LCD_CELLS} cells")
}

#[toggle]
fn main() {
    println!("{CHAR_NAME} ({CHAR_ID} of {NUM_CHAR_IDS})");
    println!("  serial:  {}", serial());
    println!("  display: {}", display());
    log("started");

    #[toggle(TESTING)]
    {
        LCD_COLS.set(40);
        println!("  a test sets LCD_COLS: {}", display());
        testing_reset_toggles();
        println!("  and resets it:        {}", display());
    }
}

#[toggle_rt::toggle_test(LCD_LINES = [1, 4])]
fn the_display_follows_its_lines() {
    assert!(display().ends_with(&format!("{} cells", 16 * LCD_LINES.get())));
}
