toggle_rt::toggles!("yaml/out_of_range", default = HW_V1);

fn main() {}
