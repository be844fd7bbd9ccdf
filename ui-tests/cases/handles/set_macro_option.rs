toggle_rt::toggles!("yaml/board", default = HW_V1);

fn main() {
    SERIAL_DEBUG.set(1);
}
