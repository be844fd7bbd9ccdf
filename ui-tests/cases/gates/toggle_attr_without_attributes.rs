toggle_rt::toggles!("yaml/board", default = HW_V1);

#[toggle_rt::toggle_attr(BAUD)]
fn init() {}

fn main() {}
