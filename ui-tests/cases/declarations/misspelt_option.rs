toggle_rt::toggles!("yaml/misspelt_option", default = HW_V1);

fn main() {}
