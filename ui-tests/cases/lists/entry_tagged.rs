toggle_rt::toggles!("yaml/list_entry_tagged", default = HW_V1);

fn main() {}
