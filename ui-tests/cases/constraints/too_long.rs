toggle_rt::toggles!("yaml/too_long", default = HW_V1);

fn main() {}
