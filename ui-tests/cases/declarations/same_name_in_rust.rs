toggle_rt::toggles!("yaml/same_name_in_rust", default = HW_V1);

fn main() {}
