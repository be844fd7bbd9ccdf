toggle_rt::toggles!("yaml/name_of_a_characterization", default = HW_V1);

fn main() {}
