toggle_rt::toggles!("yaml/unquoted_address", default = HW_V1);

fn main() {}
