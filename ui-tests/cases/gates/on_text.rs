toggle_rt::toggles!("yaml/board", default = HW_V1);

#[toggle_rt::toggle(MODEL)]
fn init() {}

fn main() {}
