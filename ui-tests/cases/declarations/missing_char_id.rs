toggle_rt::toggles!("yaml/missing_char_id", default = HW_V1);

fn main() {}
