toggle_rt::toggles!("yaml/board", default = HW_V1);

#[toggle_rt::toggle(crate::BAUD > 0)]
fn init() {}

fn main() {}
