toggle_rt::toggles!("yaml/typed_from_c_only", default = HW_V1);

fn main() {}
