toggle_rt::toggles!("yaml/unquoted_conditional", default = HW_V1);

fn main() {}
