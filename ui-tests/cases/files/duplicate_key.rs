toggle_rt::toggles!("yaml/duplicate_key", default = HW_V1);

fn main() {}
