//! A keypad on embassy-nrf, for every board in `yaml/`: `cargo build-BOARD --release`.

#![no_std]
#![no_main]

use embassy_executor::Spawner;
use embassy_nrf::config::{Config, LfclkSource};
use embassy_nrf::gpio::{Input, Pull};
use embassy_nrf::uarte::{self, UarteTx};
use embassy_nrf::{Peri, bind_interrupts, peripherals};
use embassy_time::Timer;
use panic_halt as _;
use toggle_rt::toggle;

toggle_rt::toggles!("yaml/");
toggle_rt::linker_symbols!(FLASH_SIZE, RAM_SIZE);

#[toggle]
bind_interrupts!(struct Irqs { UART_IRQ => uarte::InterruptHandler<peripherals::UART>; });

#[toggle]
assign_resources::assign_resources! {
    serial: Serial { port: UART, tx: TX_PIN }
}

#[toggle(LED_PIN)]
#[embassy_executor::task]
async fn blink(pin: Peri<'static, peripherals::LED_PIN>) {
    use embassy_nrf::gpio::{Level, Output, OutputDrive};

    let mut led = Output::new(pin, Level::Low, OutputDrive::Standard);
    loop {
        led.toggle();
        Timer::after_millis(500).await;
    }
}

#[embassy_executor::task]
async fn report(serial: Serial, keys: [Input<'static>; KEY_COUNT]) {
    let mut uart = UarteTx::new(serial.port, Irqs, serial.tx, uarte::Config::default());
    loop {
        for ((key, settle), digit) in keys.iter().zip(SETTLE_MS).zip(b'1'..) {
            let was_pressed = key.is_low();
            Timer::after_millis(settle.into()).await;
            if was_pressed && key.is_low() {
                let _ = uart.write(&[digit]).await;
            }
        }
    }
}

#[toggle]
#[embassy_executor::main]
async fn main(spawner: Spawner) {
    let mut config = Config::default();
    config.lfclk_source = LfclkSource::SLOW_CLOCK;
    let p = embassy_nrf::init(config);

    #[toggle(LED_PIN)]
    spawner.spawn(blink(p.LED_PIN).unwrap());
    let keys = [
        #[toggle_each]
        Input::new(p.KEY_PINS, Pull::Up),
    ];
    spawner.spawn(report(split_resources!(p).serial, keys).unwrap());
}
