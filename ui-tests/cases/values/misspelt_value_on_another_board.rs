toggle_rt::toggles!("yaml/misspelt_value_on_another_board", default = HW_V1);

fn main() {}
