toggle_rt::toggles!("yaml/unquoted_dereference", default = HW_V1);

fn main() {}
