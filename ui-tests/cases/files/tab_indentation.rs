toggle_rt::toggles!("yaml/tab_indentation", default = HW_V1);

fn main() {}
