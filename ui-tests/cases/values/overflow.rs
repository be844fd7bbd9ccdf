toggle_rt::toggles!("yaml/overflow", default = HW_V1);

fn main() {}
