toggle_rt::toggles!("yaml/board", default = HW_V1);

fn main() {
    let _ = LED_PORT;
}
