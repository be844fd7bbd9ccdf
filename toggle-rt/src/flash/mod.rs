//! [Snapshots](crate::snapshot) in NOR flash, with wear levelling and safe against power loss.
//! Needs the `flash` feature.
//!
//! - A save that returns `Ok` is what the next load gives.
//! - After a power cut at any moment, a load gives the old state or the new, and saving works.
//! - A load never erases or writes.
//! - A word that cannot be read, as with ECC after a cut, is passed over, and a save erases its page.
//! - A stored `LOCAL` value stays until the unit sets it, also in firmware that does not know it.
//! - A snapshot that cannot be kept is refused before anything is written.
//!
//! `range` is two or more whole erase pages, which the toggles have to themselves. Whatever they
//! hold at first counts as nothing saved. A *word* is the larger of the driver's read and write
//! sizes, and may have any size. A snapshot, rounded up to whole words, must fit into one page and
//! into `buffer`. The driver sees no memory but `buffer`, from its start, so align that if it uses
//! DMA.
//!
//! # Layout 2
//!
//! A page holds records, one after the other, each padded to whole words. A record is a snapshot
//! with another header, and the checksum made anew:
//!
//! | Bytes | Content |
//! |---|---|
//! | 1 | 2, or 130 if the chip erases to zero |
//! | 3 | the length of the entries |
//! | 4 | one more than this number in the record before |
//!
//! The intact record with the highest number counts. The next goes right after it, if that place
//! is blank. Otherwise it starts the next page, which is erased first however it looks. So the page
//! of the record that counts is never erased.
//!
//! Where there is no such record, a snapshot in layout 1 counts: the item with the key `()` of a
//! `sequential-storage` 8 map. The first save moves on from it like any other.

mod blocking;
mod error;
mod layout_1;
mod record;
mod region;

use core::ops::Range;

use embedded_storage::nor_flash::NorFlash as BlockingFlash;
use embedded_storage_async::nor_flash::NorFlash;

use crate::Registry;
use crate::snapshot::{self, Skipped};
pub(crate) use blocking::{Blocking, finish};
pub use error::Error;
use record::{Header, Layout, Record};
use region::Region;

/// Saves a snapshot of the toggles.
///
/// # Errors
/// See [`Error`].
pub async fn save<F: NorFlash>(
    toggles: &Registry,
    flash: &mut F,
    range: Range<u32>,
    buffer: &mut [u8],
) -> Result<(), Error<F::Error>> {
    save_with(toggles, None, flash, range, buffer).await
}

/// [`save`], with the revision of the server's snapshot that the toggles have.
pub(crate) async fn save_with<F: NorFlash>(
    toggles: &Registry,
    revision: Option<u64>,
    flash: &mut F,
    range: Range<u32>,
    buffer: &mut [u8],
) -> Result<(), Error<F::Error>> {
    let mut region = Region::new(flash, range, buffer)?;
    let newest = newest(&mut region).await?;
    let len = region.compose(toggles, revision, newest).await?;
    let (mut page, mut header, mut free) = match newest {
        Some(record) => (region.page_of(record.at), record.header.next(), region.after(record)),
        None => (region.last_page(), Header::FIRST, None),
    };
    if let Some(at) = free
        && (region.damaged.contains(&page) || !region.is_blank(at, len, header.blank()).await?)
    {
        free = None;
    }
    // The last page in turn has the record that counts, or is the one that a first save passes over.
    let (mut pages_left, mut failure) = (region.pages() - 1, None);
    loop {
        let (at, room) = match free.take() {
            Some(at) => (at, len),
            None if pages_left == 0 => return Err(Error::NotKept),
            None => {
                (page, pages_left) = (region.next_page(page), pages_left - 1);
                header.layout = Layout::Two { blank: region.erase(page).await? };
                (page, F::ERASE_SIZE)
            }
        };
        // The buffer has served for reading since, and an interrupt may have set a toggle.
        let len = region.compose(toggles, revision, newest).await?;
        if len > room {
            continue;
        }
        match region.write(at, header).await {
            Ok(true) => break,
            Ok(false) => {}
            // A write that was cut may leave a word that looks blank, yet takes no other.
            Err(error) if at != page => failure = Some(error),
            Err(error) => return Err(error),
        }
    }
    // What could not be read may also have hidden a record with a higher number.
    for _ in 1..region.pages() {
        page = region.next_page(page);
        if region.damaged.contains(&page) {
            region.erase(page).await?;
        }
    }
    failure.map_or(Ok(()), Err)
}

/// Loads the last snapshot saved, as [`Registry::load`] does. Gives `false`, and changes nothing, if
/// there is none.
///
/// # Errors
/// See [`Error`].
pub async fn load<F: NorFlash>(
    toggles: &Registry,
    flash: &mut F,
    range: Range<u32>,
    buffer: &mut [u8],
    on_skip: impl FnMut(Skipped<'_>),
) -> Result<bool, Error<F::Error>> {
    Ok(load_with(toggles, flash, range, buffer, on_skip).await?.is_some())
}

/// [`load`], which gives the revision that was saved with the snapshot, or 0.
pub(crate) async fn load_with<F: NorFlash>(
    toggles: &Registry,
    flash: &mut F,
    range: Range<u32>,
    buffer: &mut [u8],
    on_skip: impl FnMut(Skipped<'_>),
) -> Result<Option<u64>, Error<F::Error>> {
    let mut region = Region::new(flash, range, buffer)?;
    let Some(record) = newest(&mut region).await? else { return Ok(None) };
    let bytes = region.snapshot(record).await?;
    toggles.load(bytes, on_skip).map_err(Error::Snapshot)?;
    Ok(Some(snapshot::revision(bytes)))
}

/// [`save`] for a blocking driver.
///
/// # Errors
/// See [`Error`].
pub fn save_blocking<F: BlockingFlash>(
    toggles: &Registry,
    flash: &mut F,
    range: Range<u32>,
    buffer: &mut [u8],
) -> Result<(), Error<F::Error>> {
    finish(save(toggles, &mut Blocking(flash), range, buffer))
}

/// [`load`] for a blocking driver.
///
/// # Errors
/// See [`Error`].
pub fn load_blocking<F: BlockingFlash>(
    toggles: &Registry,
    flash: &mut F,
    range: Range<u32>,
    buffer: &mut [u8],
    on_skip: impl FnMut(Skipped<'_>),
) -> Result<bool, Error<F::Error>> {
    finish(load(toggles, &mut Blocking(flash), range, buffer, on_skip))
}

/// The record that counts.
async fn newest<F: NorFlash>(
    region: &mut Region<'_, F>,
) -> Result<Option<Record>, Error<F::Error>> {
    let (mut newest, mut at) = (None::<Record>, region.range.start);
    while at < region.range.end {
        let end = region.page_of(at) + F::ERASE_SIZE as u32;
        at = match region.record(at, end).await? {
            Some((record, is_intact)) if record.header.layout != Layout::One => {
                if is_intact && newest.is_none_or(|it| record.header.is_newer_than(it.header)) {
                    newest = Some(record);
                }
                region.after(record).unwrap_or(end)
            }
            _ => end,
        };
    }
    if newest.is_some() { Ok(newest) } else { layout_1::newest(region).await }
}
