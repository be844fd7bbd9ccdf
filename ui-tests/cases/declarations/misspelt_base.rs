toggle_rt::toggles!("yaml/misspelt_base", default = HW_V1);

fn main() {}
