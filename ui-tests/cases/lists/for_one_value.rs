toggle_rt::toggles!("yaml/list_for_one_value", default = HW_V1);

fn main() {}
