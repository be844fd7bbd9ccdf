toggle_rt::toggles!("yaml/duplicate_name", default = HW_V1);

fn main() {}
