toggle_rt::toggles!("yaml/symbols", default = HW_V1);

#[toggle_rt::toggle(GAINS > 1)]
fn init() {}

fn main() {}
