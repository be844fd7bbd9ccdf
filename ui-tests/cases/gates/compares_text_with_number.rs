toggle_rt::toggles!("yaml/board", default = HW_V1);

#[toggle_rt::toggle(MODEL == 1)]
fn init() {}

fn main() {}
