#![deny(deprecated)]

toggle_rt::toggles!("yaml/board", default = HW_V1);

#[toggle_rt::toggle(OLD_UI)]
fn draw() {}

fn main() {}
