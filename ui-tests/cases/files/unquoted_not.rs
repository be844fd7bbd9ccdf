toggle_rt::toggles!("yaml/unquoted_not", default = HW_V1);

fn main() {}
