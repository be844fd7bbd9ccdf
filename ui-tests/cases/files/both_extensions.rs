toggle_rt::toggles!("yaml/both_extensions", default = HW_V1);

fn main() {}
