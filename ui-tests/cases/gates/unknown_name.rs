toggle_rt::toggles!("yaml/board", default = HW_V1);

#[toggle_rt::toggle(SERIAL_DEBUG == SER_DBT_UART3)]
fn init() {}

fn main() {}
