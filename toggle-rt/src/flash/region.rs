//! The toggles' pages, and the one buffer that all access to them goes through.

use core::ops::Range;

use embedded_storage_async::nor_flash::NorFlash;

use super::error::Error;
use super::record::{Header, Layout, Record};
use crate::Registry;
use crate::snapshot::{self, CHECKSUM_LEN, HEADER_LEN, OF_THE_UNIT};

/// The checksum of any bytes that end in their own.
const INTACT: u32 = 0x2144_DF1C;

/// What a place that cannot be read counts as: neither blank nor the start of a record.
const JUNK: u8 = 0x55;

/// What a pass over some bytes has found.
struct Survey {
    checksum: u32,
    is_blank: bool,
    /// How many bytes of `@unit` it has met in a row. It stays at all of them.
    met: usize,
}

pub(super) struct Region<'a, F> {
    flash: &'a mut F,
    pub(super) range: Range<u32>,
    /// Whole words, and at least a header.
    buffer: &'a mut [u8],
    /// The bytes of the snapshot that [`Self::compose`] put there.
    composed: usize,
    /// From the first page to the last in which some place could not be read.
    pub(super) damaged: Range<u32>,
}

impl<'a, F: NorFlash> Region<'a, F> {
    pub(super) const WORD: usize = {
        let mut word = F::WRITE_SIZE;
        while word % F::READ_SIZE != 0 {
            word += F::WRITE_SIZE;
        }
        word
    };
    const PAGE: u32 = F::ERASE_SIZE as u32;

    pub(super) fn new(
        flash: &'a mut F,
        range: Range<u32>,
        buffer: &'a mut [u8],
    ) -> Result<Self, Error<F::Error>> {
        let is_whole =
            range.start.is_multiple_of(Self::PAGE) && range.end.is_multiple_of(Self::PAGE);
        if !is_whole
            || usize::try_from(range.end).is_ok_and(|end| end > flash.capacity())
            || range.end.saturating_sub(range.start) / Self::PAGE < 2
            || !F::ERASE_SIZE.is_multiple_of(Self::WORD)
        {
            return Err(Error::InvalidRange);
        }
        let len = buffer.len() / Self::WORD * Self::WORD;
        let buffer =
            buffer.get_mut(..len).filter(|_| len >= HEADER_LEN).ok_or(Error::BufferTooSmall)?;
        Ok(Self { flash, range, buffer, composed: 0, damaged: Range { start: u32::MAX, end: 0 } })
    }

    pub(super) fn pages(&self) -> u32 {
        (self.range.end - self.range.start) / Self::PAGE
    }

    pub(super) fn page_of(&self, at: u32) -> u32 {
        at - at % Self::PAGE
    }

    pub(super) fn last_page(&self) -> u32 {
        self.range.end - Self::PAGE
    }

    pub(super) fn next_page(&self, page: u32) -> u32 {
        if page == self.last_page() { self.range.start } else { page + Self::PAGE }
    }

    /// The place after a record of layout 2, unless its page ends there.
    pub(super) fn after(&self, record: Record) -> Option<u32> {
        let at = record.at + record.len.next_multiple_of(Self::WORD as u32);
        (record.header.layout != Layout::One && !at.is_multiple_of(Self::PAGE)).then_some(at)
    }

    /// Reads up to `len` bytes from a word's start, as many as the buffer holds.
    pub(super) async fn read(&mut self, at: u32, len: usize) -> Result<&mut [u8], Error<F::Error>> {
        let len = len.min(self.buffer.len());
        // With ECC, a word that a cut has spoilt fails until it is erased. A failure counts as that
        // if the start of some page can be read, and then the place fails again.
        let (mut page, mut failures) = (self.range.start, 0);
        loop {
            let is_probe = failures == 1;
            let (at, len) = if is_probe { (page, 1) } else { (at, len) };
            let words = self.buffer.get_mut(..len.next_multiple_of(Self::WORD)).unwrap_or_default();
            match self.flash.read(at, words).await {
                Ok(()) if !is_probe => break,
                Err(error) if is_probe && page == self.last_page() => {
                    return Err(Error::Driver(error));
                }
                Err(_) if is_probe => page += Self::PAGE,
                Err(_) if failures == 2 => {
                    self.buffer.fill(JUNK);
                    let Range { start, end } = self.damaged;
                    self.damaged = start.min(self.page_of(at))..end.max(at + 1);
                    break;
                }
                _ => failures += 1,
            }
        }
        Ok(self.buffer.get_mut(..len).unwrap_or_default())
    }

    async fn survey(
        &mut self,
        mut at: u32,
        mut len: usize,
        blank: u8,
    ) -> Result<Survey, Error<F::Error>> {
        let mut survey = Survey { checksum: 0, is_blank: true, met: 0 };
        while len > 0 {
            let bytes = self.read(at, len).await?;
            survey.checksum = snapshot::crc32(survey.checksum, bytes);
            for &byte in &*bytes {
                survey.is_blank &= byte == blank;
                if let Some(&next) = OF_THE_UNIT.as_bytes().get(survey.met) {
                    survey.met = if byte == next { survey.met + 1 } else { 0 };
                }
            }
            (at, len) = (at + bytes.len() as u32, len - bytes.len());
        }
        Ok(survey)
    }

    /// Whether `len` bytes fit into the page, and are blank.
    pub(super) async fn is_blank(
        &mut self,
        at: u32,
        len: usize,
        blank: u8,
    ) -> Result<bool, Error<F::Error>> {
        Ok(len as u32 <= Self::PAGE - at % Self::PAGE
            && self.survey(at, len, blank).await?.is_blank)
    }

    /// What seems to be a record that lies before `end`, and whether it is intact.
    pub(super) async fn record(
        &mut self,
        at: u32,
        end: u32,
    ) -> Result<Option<(Record, bool)>, Error<F::Error>> {
        if end - at < HEADER_LEN as u32 {
            return Ok(None);
        }
        let header = self.read(at, HEADER_LEN).await?.first_chunk().copied();
        let Some(record) =
            header.and_then(|header| Record::parse(at, header)).filter(|it| it.len <= end - at)
        else {
            return Ok(None);
        };
        let Survey { checksum, met, .. } = self.survey(at, record.len as usize, 0).await?;
        Ok(Some((Record { may_have_own: met == OF_THE_UNIT.len(), ..record }, checksum == INTACT)))
    }

    /// The snapshot that an intact record holds.
    pub(super) async fn snapshot(&mut self, record: Record) -> Result<&mut [u8], Error<F::Error>> {
        if record.len as usize > self.buffer.len() {
            return Err(Error::BufferTooSmall);
        }
        let bytes = self.read(record.at, record.len as usize).await?;
        if snapshot::crc32(0, bytes) != INTACT {
            return Err(Error::Corrupt);
        }
        Header::FIRST.stamp(bytes);
        Ok(bytes)
    }

    /// Puts a snapshot into the buffer, and gives the bytes that it will take in flash. It takes over the
    /// unit's own values from the `last` record.
    pub(super) async fn compose(
        &mut self,
        toggles: &Registry,
        revision: Option<u64>,
        last: Option<Record>,
    ) -> Result<usize, Error<F::Error>> {
        let carried = match last.filter(|record| record.may_have_own) {
            Some(record) => snapshot::carry(toggles, self.snapshot(record).await?),
            None => Ok(0),
        };
        let saved = carried.and_then(|carried| toggles.save_with(revision, carried, self.buffer));
        let (len, fits) = match saved {
            Ok(snapshot) => (snapshot.len(), true),
            Err(snapshot::Error::BufferTooSmall(len)) => (len, false),
            Err(other) => return Err(Error::Snapshot(other)),
        };
        self.composed = len;
        match (len as u32 <= Self::PAGE.min(1 << 24), fits) {
            (false, _) => Err(Error::Full),
            (true, false) => Err(Error::BufferTooSmall),
            (true, true) => Ok(len.next_multiple_of(Self::WORD)),
        }
    }

    /// Writes what was composed as a record, and gives whether the flash has kept it.
    pub(super) async fn write(&mut self, at: u32, header: Header) -> Result<bool, Error<F::Error>> {
        let len = self.composed;
        let words = self.buffer.get_mut(..len.next_multiple_of(Self::WORD)).unwrap_or_default();
        let record = words.get_mut(..len).unwrap_or_default();
        header.stamp(record);
        let checksum = record.last_chunk::<CHECKSUM_LEN>().copied();
        self.flash.write(at, words).await.map_err(Error::Driver)?;
        let kept = self.read(at, len).await?;
        Ok(kept.last_chunk().copied() == checksum && snapshot::crc32(0, kept) == INTACT)
    }

    /// Erases a page, and gives what its bytes read as then.
    pub(super) async fn erase(&mut self, page: u32) -> Result<u8, Error<F::Error>> {
        self.flash.erase(page, page + Self::PAGE).await.map_err(Error::Driver)?;
        Ok(if self.read(page, 1).await? == [0] { 0 } else { u8::MAX })
    }
}
