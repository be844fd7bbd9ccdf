toggle_rt::toggles!("yaml/board", HW_V1);



fn main() {}
