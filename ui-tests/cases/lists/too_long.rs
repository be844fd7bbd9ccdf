toggle_rt::toggles!("yaml/list_too_long", default = HW_V1);

fn main() {}
