toggle_rt::toggles!("yaml/board", default = HW_V1);

#[toggle_rt::toggle]
fn main() {
    #[toggle(LOG_LEVEL)]
    let _level = 1;
}
