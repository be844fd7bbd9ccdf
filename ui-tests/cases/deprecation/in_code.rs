#![deny(deprecated)]

toggle_rt::toggles!("yaml/board", default = HW_V1);

fn main() {
    let _ = OLD_UI.get();
}
