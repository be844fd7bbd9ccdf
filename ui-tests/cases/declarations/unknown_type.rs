toggle_rt::toggles!("yaml/unknown_type", default = HW_V1);

fn main() {}
