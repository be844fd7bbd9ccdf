toggle_rt::toggles!("yaml/board", default = HW_V1);

#[toggle_rt::toggle(BAUD, SERIAL_DEBUG)]
fn init() {}

fn main() {}
