//! A keypad on Embassy, for every board in `yaml/`: `cargo build-BOARD --release`.

#![no_std]
#![no_main]

use embassy_executor::Spawner;
use embassy_time::Timer;
use hal::gpio::{Input, Pull};
use hal::{Peri, bind_interrupts, peripherals};
use panic_halt as _;
use toggle_rt::{toggle, toggle_if};

#[toggle]
use HAL as hal;

toggle_rt::toggles!("yaml/");
toggle_rt::linker_symbols!(FLASH_AT, FLASH_SIZE, RAM_SIZE);

#[toggle]
bind_interrupts!(struct Irqs {
    #[toggle(HAL == embassy_nrf)]
    UART_PORT => hal::uarte::InterruptHandler<peripherals::UART_PORT>;
    #[toggle_each]
    DMA_LINE => #[toggle_each] hal::dma::InterruptHandler<peripherals::DMA_CHANNELS>;
});

#[toggle]
assign_resources::assign_resources! {
    serial: Serial {
        port: UART_PORT,
        tx: UART_TX,
        #[toggle(UART_DMA)]
        dma: UART_DMA,
    }
}

#[toggle(LED_PIN)]
#[embassy_executor::task]
async fn blink(pin: Peri<'static, peripherals::LED_PIN>) {
    use hal::gpio::{Level, Output};

    let drive = toggle_rt::when_active!(
        HAL == embassy_nrf,
        hal::gpio::OutputDrive::Standard,
        hal::gpio::Speed::Low
    );
    let mut led = Output::new(pin, Level::Low, drive);
    loop {
        led.toggle();
        Timer::after_millis(500).await;
    }
}

#[embassy_executor::task]
async fn report(serial: Serial, keys: [Input<'static>; KEY_COUNT]) {
    toggle_if! {
        if HAL == embassy_nrf {
            let mut uart = hal::uarte::UarteTx::new(serial.port, Irqs, serial.tx, Default::default());
        } else {
            let mut config = hal::usart::Config::default();
            config.baudrate = toggle_rt::when_active!(DEFINED(UART_BAUD), UART_BAUD.get(), config.baudrate);
            let mut uart = hal::usart::UartTx::new(serial.port, serial.tx, serial.dma, Irqs, config).unwrap();
        }
    }
    loop {
        for ((key, settle), digit) in keys.iter().zip(KEY_SETTLE_MS).zip(b'1'..) {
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
    toggle_if! {
        if HAL == embassy_nrf {
            let mut config = hal::config::Config::default();
            config.lfclk_source = hal::config::LfclkSource::SLOW_CLOCK;
        } else {
            let config = hal::Config::default();
        }
    }
    let p = hal::init(config);

    #[toggle(LED_PIN)]
    spawner.spawn(blink(p.LED_PIN).unwrap());
    let keys = [
        #[toggle_each]
        Input::new(p.KEY_PIN, Pull::Up),
    ];
    spawner.spawn(report(split_resources!(p).serial, keys).unwrap());
}
