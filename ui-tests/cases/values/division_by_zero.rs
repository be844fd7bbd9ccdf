toggle_rt::toggles!("yaml/division_by_zero", default = HW_V1);

fn main() {}
