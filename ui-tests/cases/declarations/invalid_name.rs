toggle_rt::toggles!("yaml/invalid_name", default = HW_V1);

fn main() {}
