//! [Snapshots](crate::snapshot) in NOR flash, with wear levelling and safe against power loss.
//! Needs the `flash` feature.
//!
//! Give the toggles a `range` of their own: two or more whole erase pages, each large enough for
//! two snapshots. If the power fails during a save, the next load finds the old snapshot or the new.
//!
//! `buffer` must hold the largest snapshot ever saved, rounded up to the flash's word size, and be
//! aligned if the driver needs that. In flash the snapshot is the one item, with the key `()`, of a
//! `sequential-storage` 8 map.

use core::fmt;
use core::ops::Range;
use core::pin::pin;
use core::task::{Context, Poll, Waker};

use embedded_storage::nor_flash as blocking;
use embedded_storage_async::nor_flash::{ErrorType, NorFlash, ReadNorFlash};
use sequential_storage::cache::{Cache, Uncached};
use sequential_storage::map::{MapConfig, MapStorage, SerializationError, Value};

use crate::Registry;
use crate::snapshot::{self, Skipped};

/// Why a save or a load failed. After a failed load, no toggle has changed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<E> {
    /// The driver failed.
    Driver(E),
    /// The range is not two or more whole erase pages.
    InvalidRange,
    /// The buffer cannot hold the snapshot.
    BufferTooSmall,
    /// A page cannot hold the old and the new snapshot.
    Full,
    /// The range holds something else. Erase it to start again.
    Corrupt,
    /// The stored snapshot cannot be read.
    Snapshot(snapshot::Error),
}

impl<E: fmt::Debug> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Driver(error) => write!(f, "the flash driver failed: {error:?}"),
            Self::InvalidRange => f.write_str("the range is not two or more whole pages"),
            Self::BufferTooSmall => f.write_str("the buffer is too small"),
            Self::Full => f.write_str("the snapshot is too large for a page"),
            Self::Corrupt => f.write_str("the range holds other data"),
            Self::Snapshot(error) => error.fmt(f),
        }
    }
}

impl<E: fmt::Debug> core::error::Error for Error<E> {}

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
    open(flash, range)?.store_item_generic(buffer, &(), &Current(toggles)).await.map_err(translate)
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
    match open(flash, range)?.fetch_item::<&[u8]>(buffer, &()).await.map_err(translate)? {
        Some(snapshot) => toggles.load(snapshot, on_skip).map(|()| true).map_err(Error::Snapshot),
        None => Ok(false),
    }
}

/// [`save`] for a blocking driver.
///
/// # Errors
/// See [`Error`].
pub fn save_blocking<F: blocking::NorFlash>(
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
pub fn load_blocking<F: blocking::NorFlash>(
    toggles: &Registry,
    flash: &mut F,
    range: Range<u32>,
    buffer: &mut [u8],
    on_skip: impl FnMut(Skipped<'_>),
) -> Result<bool, Error<F::Error>> {
    finish(load(toggles, &mut Blocking(flash), range, buffer, on_skip))
}

type Map<F> = MapStorage<(), F, Cache<Uncached, Uncached, Uncached, ()>>;

fn open<F: NorFlash>(flash: F, range: Range<u32>) -> Result<Map<F>, Error<F::Error>> {
    if range.is_empty() {
        return Err(Error::InvalidRange);
    }
    let config = MapConfig::try_new(range).map_err(|_| Error::InvalidRange)?;
    Ok(MapStorage::new(flash, config, Cache::new_uncached()))
}

fn translate<E>(error: sequential_storage::Error<E>) -> Error<E> {
    use sequential_storage::Error as Storage;
    match error {
        Storage::Storage { value, .. } => Error::Driver(value),
        Storage::FullStorage | Storage::ItemTooBig | Storage::BufferTooBig => Error::Full,
        Storage::BufferTooSmall(_) | Storage::SerializationError(_) => Error::BufferTooSmall,
        _ => Error::Corrupt,
    }
}

/// Writes the snapshot straight into the map's buffer, so that one buffer is enough.
struct Current<'a>(&'a Registry);

impl<'a> Value<'a> for Current<'_> {
    fn serialize_into(&self, buffer: &mut [u8]) -> Result<usize, SerializationError> {
        self.0.save(buffer).map(<[u8]>::len).map_err(|_| SerializationError::BufferTooSmall)
    }

    fn deserialize_from(_: &'a [u8]) -> Result<(Self, usize), SerializationError> {
        Err(SerializationError::InvalidFormat)
    }
}

/// A blocking driver as an asynchronous one that never waits.
struct Blocking<'a, F>(&'a mut F);

impl<F: ErrorType> ErrorType for Blocking<'_, F> {
    type Error = F::Error;
}

impl<F: blocking::ReadNorFlash> ReadNorFlash for Blocking<'_, F> {
    const READ_SIZE: usize = F::READ_SIZE;

    async fn read(&mut self, offset: u32, bytes: &mut [u8]) -> Result<(), F::Error> {
        self.0.read(offset, bytes)
    }

    fn capacity(&self) -> usize {
        self.0.capacity()
    }
}

impl<F: blocking::NorFlash> NorFlash for Blocking<'_, F> {
    const WRITE_SIZE: usize = F::WRITE_SIZE;
    const ERASE_SIZE: usize = F::ERASE_SIZE;

    async fn erase(&mut self, from: u32, to: u32) -> Result<(), F::Error> {
        self.0.erase(from, to)
    }

    async fn write(&mut self, offset: u32, bytes: &[u8]) -> Result<(), F::Error> {
        self.0.write(offset, bytes)
    }
}

fn finish<T>(future: impl Future<Output = T>) -> T {
    let mut future = pin!(future);
    loop {
        if let Poll::Ready(result) = future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return result;
        }
    }
}
