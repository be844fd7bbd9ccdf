toggle_rt::toggles!("yaml/misspelt_decl", default = HW_V1);

fn main() {}
