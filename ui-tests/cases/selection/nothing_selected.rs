toggle_rt::toggles!("yaml/nothing_selected");

fn main() {}
