toggle_rt::toggles!("yaml/board", default = HW_V1);

#[toggle_rt::toggle_attr(LOG_LEVEL, inline)]
fn init() {}

fn main() {}
