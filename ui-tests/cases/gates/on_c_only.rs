toggle_rt::toggles!("yaml/board", default = HW_V1);

#[toggle_rt::toggle(LED_PORT)]
fn init() {}

fn main() {}
