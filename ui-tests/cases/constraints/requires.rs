toggle_rt::toggles!("yaml/requires", default = HW_V1);

fn main() {}
