toggle_rt::toggles!("yaml/not_a_choice", default = HW_V1);

fn main() {}
