#[toggle_rt::toggle(BAUD)]
fn init() {}

fn main() {}
