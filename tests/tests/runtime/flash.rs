use embedded_storage::nor_flash as blocking;
use futures::executor::block_on;
use sequential_storage::mock_flash::{MockFlashBase, MockFlashError, WriteCountCheck};
use toggle_rt::flash::{self, Error};
use toggle_rt::toggle_test;

use crate::*;

/// Two pages of 256 bytes.
type Flash = MockFlashBase<2, 4, 64>;

fn blank() -> Flash {
    Flash::new(WriteCountCheck::OnceOnly, None, false)
}

fn save(device: &mut Flash) -> Result<(), Error<MockFlashError>> {
    block_on(flash::save(&TOGGLES, device, Flash::FULL_FLASH_RANGE, &mut [0; 128]))
}

/// The state after a restart.
fn restart(device: &mut Flash) -> Vec<String> {
    TOGGLES.reset();
    block_on(flash::load(&TOGGLES, device, Flash::FULL_FLASH_RANGE, &mut [0; 128], |skipped| {
        panic!("{skipped:?}")
    }))
    .unwrap();
    state()
}

fn set_generation(generation: u8) -> Vec<String> {
    LOG_LEVEL.set(generation % 5 + 1);
    SERIAL_NO.set(u64::MAX / 255 * u64::from(generation));
    UNIT_NAME.set(&"x".repeat(usize::from(generation % 8)));
    state()
}

#[toggle_test]
fn a_power_cut_at_any_byte_leaves_the_old_state_or_the_new() {
    let (mut device, mut old, mut cuts) = (blank(), state(), 0);
    // Enough saves to fill and erase each page more than once.
    for generation in 1..=14 {
        for bytes in 0.. {
            let mut cut = device.clone();
            cut.bytes_until_shutoff = Some(bytes);
            let new = set_generation(generation);
            let saved = save(&mut cut);
            cut.bytes_until_shutoff = None;
            let found = restart(&mut cut);
            if saved.is_ok() {
                assert_eq!(found, new);
                (device, old) = (cut, new);
                break;
            }
            assert!(
                matches!(saved, Err(Error::Driver(MockFlashError::EarlyShutoff(..)))),
                "{saved:?}"
            );
            assert!(
                found == old || found == new,
                "save {generation}, cut at byte {bytes}: {found:?}"
            );
            let next = set_generation(100);
            save(&mut cut).unwrap();
            assert_eq!(restart(&mut cut), next, "after save {generation} was cut at byte {bytes}");
            cuts += 1;
        }
    }
    assert!(cuts > 14 * 50 + 4 * 256, "{cuts} cuts");
}

/// The mock behind the blocking traits.
struct Blocking(Flash);

impl blocking::ErrorType for Blocking {
    type Error = MockFlashError;
}

impl blocking::ReadNorFlash for Blocking {
    const READ_SIZE: usize = 4;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), MockFlashError> {
        block_on(embedded_storage_async::nor_flash::ReadNorFlash::read(&mut self.0, offset, bytes))
    }

    fn capacity(&self) -> usize {
        512
    }
}

impl blocking::NorFlash for Blocking {
    const WRITE_SIZE: usize = 4;
    const ERASE_SIZE: usize = 256;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), MockFlashError> {
        block_on(embedded_storage_async::nor_flash::NorFlash::erase(&mut self.0, from, to))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), MockFlashError> {
        block_on(embedded_storage_async::nor_flash::NorFlash::write(&mut self.0, offset, bytes))
    }
}

#[toggle_test]
fn a_blocking_driver_works_and_misuse_is_an_error() {
    let (mut device, mut buffer) = (Blocking(blank()), [0; 128]);
    assert_eq!(flash::load_blocking(&TOGGLES, &mut device, 0..512, &mut buffer, |_| {}), Ok(false));
    let saved = set_generation(3);
    assert_eq!(
        flash::save_blocking(&TOGGLES, &mut device, 0..256, &mut buffer),
        Err(Error::InvalidRange)
    );
    assert_eq!(
        flash::save_blocking(&TOGGLES, &mut device, 0..512, &mut [0; 16]),
        Err(Error::BufferTooSmall)
    );
    assert_eq!(flash::save_blocking(&TOGGLES, &mut device, 0..512, &mut buffer), Ok(()));
    TOGGLES.reset();
    assert_eq!(
        flash::load_blocking(&TOGGLES, &mut device, 0..512, &mut [0; 16], |_| {}),
        Err(Error::BufferTooSmall)
    );
    assert_eq!(flash::load_blocking(&TOGGLES, &mut device, 0..512, &mut buffer, |_| {}), Ok(true));
    assert_eq!(state(), saved);
}

#[toggle_test]
fn an_image_of_version_1_loads() {
    let mut device = blank();
    device.as_bytes_mut().copy_from_slice(include_bytes!("../../fixtures/runtime/flash-v1.bin"));
    assert_eq!(restart(&mut device), set_generation(5));
}
