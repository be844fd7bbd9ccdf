toggle_rt::toggles!("yaml/board", default = HW_V7);



fn main() {}
