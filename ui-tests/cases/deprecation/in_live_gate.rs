#![deny(deprecated)]

toggle_rt::toggles!("yaml/board", default = CHAR_ID_TEST);

fn main() {
    let _ = toggle_rt::is_active!(OLD_UI);
}
