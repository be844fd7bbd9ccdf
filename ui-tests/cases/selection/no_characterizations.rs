toggle_rt::toggles!("yaml/no_characterizations", default = HW_V1);

fn main() {}
