toggle_rt::toggles!("yaml/duplicate_characterization", default = HW_V1);

fn main() {}
