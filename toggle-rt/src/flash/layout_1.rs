//! Reads layout 1, and never repairs it.
//!
//! A page in use starts with a word of zeros, and a full one also ends with such a word. Pages fill
//! in a ring. A snapshot starts at a word and has its own checksum, so the map's item headers are
//! not needed to find it.

use embedded_storage_async::nor_flash::NorFlash;

use super::error::Error;
use super::record::Record;
use super::region::Region;

/// The last snapshot of the page that is not full, or else of the full one that no snapshots follow.
pub(super) async fn newest<F: NorFlash>(
    region: &mut Region<'_, F>,
) -> Result<Option<Record>, Error<F::Error>> {
    let (mut page, mut previous, mut newest) = (region.range.start, None, None);
    // The first page comes again at the end, as the one that follows the last.
    for _ in 0..=region.pages() {
        let (last, is_full) = last_in(region, page).await?;
        match last {
            Some(_) if !is_full => return Ok(last),
            Some(_) => {}
            None => newest = previous.or(newest),
        }
        (page, previous) = (region.next_page(page), last);
    }
    Ok(newest.or(previous))
}

async fn last_in<F: NorFlash>(
    region: &mut Region<'_, F>,
    page: u32,
) -> Result<(Option<Record>, bool), Error<F::Error>> {
    let (word, end) = (Region::<F>::WORD, page + F::ERASE_SIZE as u32);
    let (mut last, mut at) = (None, page);
    loop {
        let is_last_word = at + word as u32 >= end;
        if at == page || is_last_word {
            let bytes = region.read(at.min(end - word as u32), word).await?;
            let marker = if is_last_word {
                bytes.get(word - F::READ_SIZE..)
            } else {
                bytes.get(..F::READ_SIZE)
            };
            let is_marked = is_marker(marker.unwrap_or_default());
            if is_last_word || !is_marked {
                return Ok((last, is_marked));
            }
        }
        at += match region.record(at, end).await? {
            Some((record, true)) => last.insert(record).len.next_multiple_of(word as u32),
            _ => word as u32,
        };
    }
}

/// A marker that was cut counts if four of its bits were written.
fn is_marker(bytes: &[u8]) -> bool {
    bytes.iter().fold(0u32, |zeros, byte| zeros.wrapping_add(byte.count_zeros())) >= 4
}
