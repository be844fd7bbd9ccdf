toggle_rt::toggles!("yaml/same_feature", default = HW_V1);

fn main() {}
