toggle_rt::toggles!("yaml/board", default = HW_V1);

#[toggle_rt::toggle(LOG_LEVEL, else = 0)]
const fn level() -> u8 {
    1
}

fn main() {}
