toggle_rt::toggles!("yaml/number_for_text", default = HW_V1);

fn main() {}
