#![deny(deprecated)]

toggle_rt::toggles!("yaml/unknown_field", default = HW_V1);

fn main() {}
