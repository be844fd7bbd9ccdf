toggle_rt::toggles!("yaml/misspelt_field", default = HW_V1);

fn main() {}
