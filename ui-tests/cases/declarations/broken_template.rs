toggle_rt::toggles!("yaml/broken_template", default = HW_V1);

fn main() {}
