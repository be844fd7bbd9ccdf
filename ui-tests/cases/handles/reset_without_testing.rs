toggle_rt::toggles!("yaml/board", default = HW_V1);

fn main() {
    testing_reset_toggles();
}
