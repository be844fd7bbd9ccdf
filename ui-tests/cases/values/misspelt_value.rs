toggle_rt::toggles!("yaml/misspelt_value", default = HW_V1);

fn main() {}
