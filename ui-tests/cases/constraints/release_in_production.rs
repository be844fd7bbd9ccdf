toggle_rt::toggles!("yaml/release_in_production", default = HW_V1);

fn main() {}
