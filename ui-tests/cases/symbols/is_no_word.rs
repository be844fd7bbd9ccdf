toggle_rt::toggles!("yaml/symbol_is_no_word", default = HW_V1);

fn main() {}
