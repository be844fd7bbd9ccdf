toggle_rt::toggles!("yaml/argument_count", default = HW_V1);

fn main() {}
