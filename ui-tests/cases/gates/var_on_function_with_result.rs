toggle_rt::toggles!("yaml/board", default = HW_V1);

#[toggle_rt::toggle(VERBOSE)]
fn level() -> u8 {
    1
}

fn main() {}
