//! Polls `toggle-server` in HTTP over the serial port, which QEMU joins to a socket:
//!
//! ```sh
//! cargo run-hw_v2 --release -- -serial tcp:127.0.0.1:8080,reconnect=1
//! ```

use core::fmt::Write;

use semihosting::experimental::time::SystemTime;
use semihosting::println;
use toggle_rt::device::Client;
use toggle_rt::signed::Verifier;

use crate::storage::{PAGES, Storage};
use crate::uart::Uart;
use crate::{CHAR_NAME, LOG_LEVEL, TOGGLES, http};

const SERIAL_NUMBER: &str = "SN-1042";
const PATIENCE_MS: u64 = 5_000;

/// Takes `poll TIMES PUBLIC_KEY DEVICE_TOKEN`. A product would have the key in its image, the token
/// from its factory, and no end to its polling.
pub fn poll(command: &str) -> Option<()> {
    let mut words = command.split_whitespace().skip(1);
    let times: u32 = words.next()?.parse().ok()?;
    let (keys, token) = ([parse_key(words.next()?)?], words.next()?);

    let (mut flash, mut buffer, mut reply) = (Storage::open().unwrap(), [0; 256], [0; 4096]);
    let verifier = Verifier::new(&keys, CHAR_NAME, SERIAL_NUMBER);
    let mut client = Client::new(&TOGGLES, verifier, PAGES).firmware("1.0").interval_ms(1_000);
    client.restore_blocking(&mut flash, &mut buffer).unwrap();
    TOGGLES.misfits().for_each(|name| println!("the stored {name} does not fit this firmware"));
    println!("from flash: LOG_LEVEL={LOG_LEVEL}");

    for _ in 0..times {
        while client.wait_ms(now_ms()) > 0 {}
        let request = client.request(now_ms())?;
        while Uart.read().is_some() {}
        let headers = format_args!("Host: server\r\nAuthorization: Bearer {token}\r\n");
        write!(Uart, "GET {request} HTTP/1.1\r\n{headers}\r\n").ok()?;
        let deadline = now_ms() + PATIENCE_MS;
        let next_byte = || loop {
            match Uart.read() {
                None if now_ms() < deadline => {}
                byte => return byte,
            }
        };
        let Some((status, body)) = http::read_reply(next_byte, &mut reply) else {
            println!("no reply");
            continue;
        };
        match client.receive_blocking(now_ms(), status, body, &mut flash, &mut buffer) {
            Ok(true) => println!("new settings: LOG_LEVEL={LOG_LEVEL}"),
            Ok(false) => println!("nothing new"),
            Err(error) => println!("error: {error}"),
        }
    }
    Some(())
}

fn now_ms() -> u64 {
    SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs() * 1000
}

fn parse_key(hex: &str) -> Option<[u8; 32]> {
    let mut key = [0; 32];
    for (at, byte) in key.iter_mut().enumerate() {
        *byte = u8::from_str_radix(hex.get(2 * at..2 * at + 2)?, 16).ok()?;
    }
    Some(key)
}
