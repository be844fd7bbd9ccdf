toggle_rt::toggles!("yaml/symbols", default = HW_V1);

#[allow(non_snake_case)]
pub struct Pins {
    pub P0: u8,
    pub P1: u8,
}

#[toggle_rt::toggle]
pub fn read(p: Pins) {
    let _ = [p.ROWS];
}

fn main() {}
