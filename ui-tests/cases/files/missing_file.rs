toggle_rt::toggles!("yaml/missing_file", default = HW_V1);

fn main() {}
