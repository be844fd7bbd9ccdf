toggle_rt::toggles!("yaml/board", default = HW_V1);

fn main() {
    let _: u8 = toggle_rt::when_active!(BAUD);
}
