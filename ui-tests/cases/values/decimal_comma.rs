toggle_rt::toggles!("yaml/decimal_comma", default = HW_V1);

fn main() {}
