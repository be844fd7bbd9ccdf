//! Two pages of flash. QEMU's chip cannot write its own, so they are the file `flash.bin`.

use core::ops::Range;

use embedded_storage::nor_flash::{ErrorType, NorFlash, NorFlashErrorKind, ReadNorFlash};
use semihosting::fs::File;
use semihosting::io::{self, Read, Seek, SeekFrom, Write};

const PAGE: usize = 512;
pub const PAGES: Range<u32> = 0..2 * PAGE as u32;

pub struct Storage(File);

impl Storage {
    pub fn open() -> io::Result<Self> {
        let open = || File::options().read(true).write(true).open(c"flash.bin");
        if open().is_err() {
            File::create(c"flash.bin")?.write_all(&[0xFF; 2 * PAGE])?;
        }
        open().map(Self)
    }

    fn at(&mut self, offset: u32, work: impl FnOnce(&mut File) -> io::Result<()>) -> Outcome {
        let found = self.0.seek(SeekFrom::Start(offset.into()));
        found.and_then(|_| work(&mut self.0)).map_err(|_| NorFlashErrorKind::Other)
    }
}

type Outcome = Result<(), NorFlashErrorKind>;

impl ErrorType for Storage {
    type Error = NorFlashErrorKind;
}

impl ReadNorFlash for Storage {
    const READ_SIZE: usize = 1;

    fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Outcome {
        self.at(offset, |file| file.read_exact(bytes))
    }

    fn capacity(&self) -> usize {
        PAGES.len()
    }
}

impl NorFlash for Storage {
    const WRITE_SIZE: usize = 4;
    const ERASE_SIZE: usize = PAGE;

    fn erase(&mut self, from: u32, to: u32) -> Outcome {
        (from..to).step_by(PAGE).try_for_each(|page| self.write(page, &[0xFF; PAGE]))
    }

    fn write(&mut self, offset: u32, bytes: &[u8]) -> Outcome {
        self.at(offset, |file| file.write_all(bytes))
    }
}
