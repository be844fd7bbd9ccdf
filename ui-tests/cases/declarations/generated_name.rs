toggle_rt::toggles!("yaml/generated_name", default = HW_V1);

fn main() {}
