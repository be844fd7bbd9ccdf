toggle_rt::toggles!("yaml/symbols", default = HW_V1);

fn main() {
    let _: u8 = BUTTON;
}
