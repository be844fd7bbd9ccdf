toggle_rt::toggles!("yaml/invalid_date", default = HW_V1);

fn main() {}
