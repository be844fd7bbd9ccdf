#![deny(deprecated)]

toggle_rt::toggles!("yaml/deprecated_option_set", default = HW_V1);

fn main() {}
