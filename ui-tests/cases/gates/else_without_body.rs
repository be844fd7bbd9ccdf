toggle_rt::toggles!("yaml/board", default = HW_V1);

trait Port {
    #[toggle_rt::toggle(BAUD, else = 0)]
    fn baud() -> u32;
}

fn main() {}
