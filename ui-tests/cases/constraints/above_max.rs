toggle_rt::toggles!("yaml/above_max", default = HW_V1);

fn main() {}
