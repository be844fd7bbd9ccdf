toggle_rt::toggles!("yaml/missing_field", default = HW_V1);

fn main() {}
