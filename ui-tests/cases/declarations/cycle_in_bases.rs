toggle_rt::toggles!("yaml/cycle_in_bases", default = HW_V1);

fn main() {}
