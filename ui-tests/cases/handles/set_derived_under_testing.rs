toggle_rt::toggles!("yaml/board", default = CHAR_ID_TEST);

fn main() {
    VERBOSE.set(true);
}
