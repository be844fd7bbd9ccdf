toggle_rt::toggles!("yaml/setting_a_value", default = HW_V1);

fn main() {}
