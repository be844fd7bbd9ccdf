toggle_rt::toggles!("yaml/board", default = HW_V1);

#[toggle_rt::toggle(BAUD, else = 0)]
struct Port;

fn main() {}
