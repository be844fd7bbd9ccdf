toggle_rt::toggles!("yaml/cycle_in_values", default = HW_V1);

fn main() {}
