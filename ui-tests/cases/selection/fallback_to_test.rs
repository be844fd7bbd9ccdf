#![deny(deprecated)]

toggle_rt::toggles!("yaml/board");



fn main() {}
