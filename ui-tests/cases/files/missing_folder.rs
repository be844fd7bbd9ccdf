toggle_rt::toggles!("yaml/nowhere", default = HW_V1);

fn main() {}
