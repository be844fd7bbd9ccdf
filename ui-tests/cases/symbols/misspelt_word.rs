toggle_rt::toggles!("yaml/symbols", default = HW_V1);

#[toggle_rt::toggle(UART == UARTEO)]
fn init() {}

fn main() {}
