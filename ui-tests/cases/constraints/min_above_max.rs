toggle_rt::toggles!("yaml/min_above_max", default = HW_V1);

fn main() {}
