toggle_rt::toggles!("yaml/board", default = HW_V1);

#[toggle_rt::toggle]
fn main() {
    match 1 {
        #[toggle(LOG_LEVEL)]
        1 => {}
        _ => {}
    }
}
