toggle_rt::toggles!("yaml/board", default = CHAR_ID_TEST);

fn main() {
    NO_SER_DBG.set(1);
}
