//! NOR flash that is as harsh as `embedded-storage` allows.

use embedded_storage::nor_flash::{self as blocking, NorFlashErrorKind as Kind};
use embedded_storage_async::nor_flash as asynchronous;
use fastrand::Rng;

/// `BLANK` is what an erased byte reads as.
#[derive(Clone)]
pub struct Chip<const READ: usize, const WRITE: usize, const PAGE: usize, const BLANK: u8 = 0xFF> {
    pub bytes: Vec<u8>,
    /// For each word, whether it may be written: it was erased to the end, and not touched since.
    is_fresh: Vec<bool>,
    /// How many more words and pages it changes before the power goes, in the middle of one.
    pub power: Option<usize>,
    is_off: bool,
    /// Whether writes silently do nothing.
    pub is_protected: bool,
    /// Whether a word that a cut has touched may fail to be read until it is erased.
    pub has_ecc: bool,
    pub is_unreadable: Vec<bool>,
    /// The numbers of the next reads that fail wherever they are, as on a bad bus.
    pub failing_reads: std::ops::Range<usize>,
    pub erases: usize,
    pub writes: usize,
    rng: Rng,
}

impl<const READ: usize, const WRITE: usize, const PAGE: usize, const BLANK: u8>
    Chip<READ, WRITE, PAGE, BLANK>
{
    pub fn new(pages: usize, seed: u64) -> Self {
        Self::holding(vec![BLANK; pages * PAGE], seed)
    }

    pub fn holding(bytes: Vec<u8>, seed: u64) -> Self {
        let is_fresh = bytes.chunks(WRITE).map(|word| word.iter().all(|&it| it == BLANK)).collect();
        Self {
            has_ecc: false,
            is_unreadable: vec![false; bytes.len() / WRITE],
            failing_reads: 0..0,
            bytes,
            is_fresh,
            power: None,
            is_off: false,
            is_protected: false,
            erases: 0,
            writes: 0,
            rng: Rng::with_seed(seed),
        }
    }

    pub fn range(&self) -> std::ops::Range<u32> {
        0..self.bytes.len() as u32
    }

    /// Brings the power back, and gives whether it had gone.
    pub fn restart(&mut self) -> bool {
        self.power = None;
        std::mem::take(&mut self.is_off)
    }

    /// Puts junk into a word.
    pub fn soil(&mut self, at: usize) {
        self.bytes[at] = !BLANK;
        self.is_fresh[at / WRITE] = false;
    }

    /// Moves the bytes from `at` on to `wanted`; if the power goes, to anything.
    fn change(&mut self, at: usize, wanted: &[u8]) -> Result<(), Kind> {
        self.is_off = self.power == Some(0);
        self.power = self.power.and_then(|steps| steps.checked_sub(1));
        let (manner, edge) = (self.rng.u8(..5), self.rng.usize(..=wanted.len()));
        let chance = [0.01, 0.1, 0.5, 0.9, 0.999, 1.0][self.rng.usize(..6)];
        for (index, (byte, &wanted)) in self.bytes[at..].iter_mut().zip(wanted).enumerate() {
            let reached = match manner {
                _ if !self.is_off => 0xFF,
                0 => {
                    *byte = self.rng.u8(..);
                    0
                }
                1 => 0xFF * u8::from((index < edge) == (chance < 0.6)),
                _ => (0..8).fold(0, |bits, _| bits << 1 | u8::from(self.rng.f64() < chance)),
            };
            *byte = *byte & !reached | wanted & reached;
        }
        for word in at / WRITE..(at + wanted.len()) / WRITE {
            self.is_unreadable[word] =
                self.is_off && self.has_ecc && self.rng.f64() < chance.max(0.5);
        }
        if self.is_off { Err(Kind::Other) } else { Ok(()) }
    }

    fn admit(&self, at: u32, len: usize, unit: usize, memory: *const u8) -> Result<usize, Kind> {
        let at = at as usize;
        assert!(
            at.is_multiple_of(unit) && len.is_multiple_of(unit) && at + len <= self.bytes.len()
        );
        assert!(memory.addr().is_multiple_of(4), "DMA needs an aligned buffer");
        if self.is_off { Err(Kind::Other) } else { Ok(at) }
    }
}

impl<const R: usize, const W: usize, const P: usize, const B: u8> blocking::ErrorType
    for Chip<R, W, P, B>
{
    type Error = Kind;
}

impl<const R: usize, const W: usize, const P: usize, const B: u8> blocking::ReadNorFlash
    for Chip<R, W, P, B>
{
    const READ_SIZE: usize = R;

    fn read(&mut self, at: u32, bytes: &mut [u8]) -> Result<(), Kind> {
        let at = self.admit(at, bytes.len(), R, bytes.as_ptr())?;
        let reads = self.failing_reads.clone();
        self.failing_reads = reads.start.saturating_sub(1)..reads.end.saturating_sub(1);
        if reads.contains(&0)
            || self.is_unreadable[at / W..(at + bytes.len()).div_ceil(W)].contains(&true)
        {
            self.rng.fill(bytes);
            return Err(Kind::Other);
        }
        bytes.copy_from_slice(&self.bytes[at..at + bytes.len()]);
        Ok(())
    }

    fn capacity(&self) -> usize {
        self.bytes.len()
    }
}

impl<const R: usize, const W: usize, const P: usize, const B: u8> blocking::NorFlash
    for Chip<R, W, P, B>
{
    const WRITE_SIZE: usize = W;
    const ERASE_SIZE: usize = P;

    fn erase(&mut self, from: u32, to: u32) -> Result<(), Kind> {
        let from = self.admit(from, (to - from) as usize, P, std::ptr::null())?;
        for page in (from..to as usize).step_by(P) {
            self.erases += 1;
            let result = self.change(page, &[B; P]);
            self.is_fresh[page / W..(page + P) / W].fill(result.is_ok());
            result?;
        }
        Ok(())
    }

    fn write(&mut self, at: u32, bytes: &[u8]) -> Result<(), Kind> {
        let start = self.admit(at, bytes.len(), W, bytes.as_ptr())?;
        self.writes += 1;
        for (at, word) in (start..).step_by(W).zip(bytes.chunks(W)) {
            if self.is_protected {
                break;
            }
            if !std::mem::take(&mut self.is_fresh[at / W]) {
                // Only a word that looks blank leaves no way to know better.
                assert!(self.bytes[at..at + W].iter().all(|&it| it == B), "a second write at {at}");
                return Err(Kind::Other);
            }
            self.change(at, word)?;
        }
        Ok(())
    }
}

impl<const R: usize, const W: usize, const P: usize, const B: u8> asynchronous::ReadNorFlash
    for Chip<R, W, P, B>
{
    const READ_SIZE: usize = R;

    async fn read(&mut self, at: u32, bytes: &mut [u8]) -> Result<(), Kind> {
        blocking::ReadNorFlash::read(self, at, bytes)
    }

    fn capacity(&self) -> usize {
        self.bytes.len()
    }
}

impl<const R: usize, const W: usize, const P: usize, const B: u8> asynchronous::NorFlash
    for Chip<R, W, P, B>
{
    const WRITE_SIZE: usize = W;
    const ERASE_SIZE: usize = P;

    async fn erase(&mut self, from: u32, to: u32) -> Result<(), Kind> {
        blocking::NorFlash::erase(self, from, to)
    }

    async fn write(&mut self, at: u32, bytes: &[u8]) -> Result<(), Kind> {
        blocking::NorFlash::write(self, at, bytes)
    }
}
