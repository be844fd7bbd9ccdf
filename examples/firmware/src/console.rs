//! The toggle console on the debugger's input, with commands of this firmware's own: `save`,
//! `restore` and, on a board with an uplink, `poll`.

use core::fmt::{self, Write};

use semihosting::io::{self, Read};
use semihosting::{print, println};
use toggle_rt::toggle;

use crate::{TOGGLES, UNIT_NAME};

struct Output;

impl Write for Output {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        print!("{text}");
        Ok(())
    }
}

#[toggle]
pub fn serve() {
    let mut snapshot = [0; 128];
    let mut buffer = [0; 160];
    let mut input = io::stdin().unwrap();
    while let Some(line) = read_line(&mut input, &mut buffer) {
        log(line);
        match line.trim() {
            "save" => match TOGGLES.save(&mut snapshot) {
                Ok(bytes) => println!("saved {} bytes", bytes.len()),
                Err(error) => println!("error: {error}"),
            },
            "restore" => {
                match TOGGLES.load(&snapshot, |entry| println!("skipped {}", entry.name())) {
                    Ok(()) => println!("restored"),
                    Err(error) => println!("error: {error}"),
                }
            }
            #[toggle(HAS_UPLINK)]
            command if command.starts_with("poll ") => {
                if crate::uplink::poll(command).is_none() {
                    println!("error: expected `poll TIMES PUBLIC_KEY DEVICE_TOKEN`");
                }
            }
            command => TOGGLES.console(command, &mut Output).unwrap(),
        }
    }
}

#[toggle(LOG_LEVEL >= 3)]
fn log(line: &str) {
    println!("[{UNIT_NAME}] {line}");
}

/// The next line, or `None` at the end of the input. One that is too long or not UTF-8 reads as `?`.
fn read_line<'a>(input: &mut impl Read, buffer: &'a mut [u8]) -> Option<&'a str> {
    let (mut len, mut byte) = (0, [0]);
    loop {
        input.read_exact(&mut byte).ok()?;
        if byte[0] == b'\n' {
            return Some(
                buffer.get(..len).and_then(|line| str::from_utf8(line).ok()).unwrap_or("?"),
            );
        }
        if let Some(slot) = buffer.get_mut(len) {
            *slot = byte[0];
        }
        len += 1;
    }
}
