toggle_rt::toggles!("yaml/text_for_a_number", default = HW_V1);

fn main() {}
