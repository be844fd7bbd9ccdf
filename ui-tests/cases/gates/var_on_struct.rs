toggle_rt::toggles!("yaml/board", default = HW_V1);

#[toggle_rt::toggle(LOG_LEVEL > 0)]
struct Logger;

fn main() {}
