toggle_rt::toggles!("yaml/symbol_not_a_choice", default = HW_V1);

fn main() {}
