toggle_rt::toggles!("yaml/below_min", default = HW_V1);

fn main() {}
