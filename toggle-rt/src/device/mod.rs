//! A unit's side of `toggle-server`. Needs the `device` feature.
//!
//! A [`Client`] says what to request and when, and takes the reply: it verifies the snapshot,
//! applies it, and keeps it in [`flash`] with its revision. You carry the bytes, over
//! HTTP or through a gateway. Times are milliseconds since any start.
//!
//! The client's pages hold every changed `VAR`. Use [`Client::save`] on them in the place of
//! [`flash::save`], which would drop the revision and so let an old snapshot in after a restart.

mod request;
mod schedule;

use core::fmt;
use core::ops::Range;

use embedded_storage::nor_flash::NorFlash as BlockingFlash;
use embedded_storage_async::nor_flash::NorFlash;

use crate::flash::{self, Blocking, finish};
use crate::signed::{self, Verifier};
use crate::{Registry, snapshot};
pub use request::Request;
use request::SkippedNames;
use schedule::Schedule;

/// Stands among the skipped names if the flash or the buffer cannot hold the server's snapshot.
const TOO_LARGE: &str = "@too-large";

/// Why a reply came to nothing. The client asks again, after a wait that grows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Error<E> {
    /// The server answered with this status. 401 and 403 are about the token, 409 about the key.
    Status(u16),
    /// The snapshot was refused, and no toggle has changed.
    Refused(signed::Error),
    /// The snapshot is applied, but a restart would lose it. The unit does not report its revision yet.
    NotKept(flash::Error<E>),
    /// [`Client::restore`] has not succeeded, so an old snapshot could not be told from a new one.
    NotRestored,
}

impl<E: fmt::Debug> fmt::Display for Error<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Status(status) => write!(f, "the server answered {status}"),
            Self::Refused(error) => error.fmt(f),
            Self::NotKept(error) => error.fmt(f),
            Self::NotRestored => f.write_str("the client has not read its flash"),
        }
    }
}

impl<E: fmt::Debug> core::error::Error for Error<E> {}

/// Keeps the toggles of one unit in step with the server.
#[derive(Debug)]
pub struct Client<'a> {
    toggles: Registry,
    verifier: Verifier<'a>,
    firmware: &'a str,
    pages: Range<u32>,
    schedule: Schedule,
    /// The revision that the toggles have; `None` until the flash has been read.
    applied: Option<u64>,
    /// The revision in flash.
    kept: u64,
    /// `None` until this firmware has seen a reply: another may have skipped other entries.
    report: Option<(u64, SkippedNames)>,
    /// If the report is of a snapshot that this firmware has applied, the checksum of its values.
    confirmed: Option<u32>,
    /// The index of the key to ask for.
    key: usize,
}

impl<'a> Client<'a> {
    /// It asks for the first of the `verifier`'s keys that the server has. `pages` are as for [`flash::save`].
    pub fn new(toggles: &Registry, verifier: Verifier<'a>, pages: Range<u32>) -> Self {
        let schedule = Schedule::new(snapshot::crc32(0, verifier.unit.as_bytes()));
        let toggles = *toggles;
        Self {
            toggles,
            verifier,
            firmware: "",
            pages,
            schedule,
            applied: None,
            kept: 0,
            report: None,
            confirmed: None,
            key: 0,
        }
    }

    /// The version to report, of up to 64 bytes.
    #[must_use]
    pub fn firmware(self, version: &'a str) -> Self {
        Self { firmware: version, ..self }
    }

    /// How often to ask, give or take a tenth: every 5 minutes unless this is called, and at most
    /// every 100 ms.
    #[must_use]
    pub fn interval_ms(mut self, interval: u32) -> Self {
        self.schedule.interval_ms = interval.max(100);
        self
    }

    /// The revision of the snapshot that the toggles have, or 0.
    pub fn revision(&self) -> u64 {
        self.applied.unwrap_or(0)
    }

    /// Gives the toggles what the flash has. Call it once, at the start. Then
    /// [`Registry::misfits`] names the `LOCAL` values that this firmware cannot use.
    ///
    /// # Errors
    /// As [`flash::load`].
    pub async fn restore<F: NorFlash>(
        &mut self,
        flash: &mut F,
        buffer: &mut [u8],
    ) -> Result<(), flash::Error<F::Error>> {
        let loaded = flash::load_with(&self.toggles, flash, self.pages.clone(), buffer, |_| {});
        self.kept = loaded.await?.unwrap_or(0);
        (self.applied, self.report, self.confirmed) = (Some(self.kept), None, None);
        Ok(())
    }

    /// How long it is until [`request`](Self::request) gives one.
    pub fn wait_ms(&mut self, now_ms: u64) -> u64 {
        self.schedule.wait_ms(now_ms)
    }

    /// What to ask the server, if it is time. If no reply comes, just go on: the wait doubles from
    /// 5 seconds to 15 minutes, or to the interval.
    pub fn request(&mut self, now_ms: u64) -> Option<Request<'_>> {
        if self.wait_ms(now_ms) > 0 {
            return None;
        }
        self.schedule.attempt(now_ms);
        let mut report = self.report;
        if let Some((_, skipped)) = &mut report {
            self.toggles.misfits().for_each(|name| skipped.push(name));
            skipped.has_more |= self.confirmed != Some(self.toggles.checksum());
        }
        Some(Request { verifier: &self.verifier, firmware: self.firmware, key: self.key, report })
    }

    /// Takes the HTTP status and the body of a reply. Gives whether it was a new revision. The next
    /// request then comes within seconds, to report it.
    ///
    /// # Errors
    /// See [`Error`].
    pub async fn receive<F: NorFlash>(
        &mut self,
        now_ms: u64,
        status: u16,
        body: &[u8],
        flash: &mut F,
        buffer: &mut [u8],
    ) -> Result<bool, Error<F::Error>> {
        let before = self.applied.ok_or(Error::NotRestored)?;
        match status {
            409 => self.key = (self.key + 1) % self.verifier.keys.len().max(1),
            429 => self.schedule.hold_back(now_ms),
            _ => {}
        }
        if status != 200 && status != 304 {
            return Err(Error::Status(status));
        }
        let (mut skipped, values) = (SkippedNames::NONE, self.toggles.checksum());
        let reported = self.report.map(|(revision, _)| revision);
        // Without its signature checked, such a reply can do no more than one that never came.
        let is_known = self.confirmed == Some(values) && signed::revision_of(body) == reported;
        if status == 304 || is_known {
            self.schedule.succeed(now_ms, false);
            return Ok(false);
        }
        let loaded = self.verifier.load(&self.toggles, body, before, |it| skipped.push(it.name()));
        if let Err(signed::Error::Stale(_)) = loaded {
            // A server that has lost this revision gives a later one when it hears of it.
            self.report.get_or_insert((self.kept, SkippedNames::NONE));
        }
        let revision = loaded.map_err(Error::Refused)?;
        self.applied = Some(revision);
        let checksum = self.toggles.checksum();
        if revision != self.kept || values != checksum {
            let kept = core::mem::take(&mut self.kept);
            self.confirmed = None;
            let saved = self.save(flash, buffer).await;
            if let Err(Error::NotKept(flash::Error::BufferTooSmall | flash::Error::Full)) = saved {
                let mut reason = SkippedNames::NONE;
                reason.push(TOO_LARGE);
                self.report = Some((reported.unwrap_or(kept), reason));
            }
            saved?;
        }
        let report = Some((revision, skipped));
        self.schedule.succeed(now_ms, report != self.report);
        (self.report, self.confirmed) = (report, Some(checksum));
        Ok(revision != before)
    }

    /// Keeps the toggles as they are now, such as after a `LOCAL` one was set.
    ///
    /// # Errors
    /// [`Error::NotKept`] or [`Error::NotRestored`].
    pub async fn save<F: NorFlash>(
        &mut self,
        flash: &mut F,
        buffer: &mut [u8],
    ) -> Result<(), Error<F::Error>> {
        let revision = self.applied.ok_or(Error::NotRestored)?;
        let saved =
            flash::save_with(&self.toggles, Some(revision), flash, self.pages.clone(), buffer);
        saved.await.map_err(Error::NotKept)?;
        self.kept = revision;
        Ok(())
    }

    /// [`restore`](Self::restore) for a blocking driver.
    ///
    /// # Errors
    /// As [`flash::load`].
    pub fn restore_blocking<F: BlockingFlash>(
        &mut self,
        flash: &mut F,
        buffer: &mut [u8],
    ) -> Result<(), flash::Error<F::Error>> {
        finish(self.restore(&mut Blocking(flash), buffer))
    }

    /// [`receive`](Self::receive) for a blocking driver.
    ///
    /// # Errors
    /// See [`Error`].
    pub fn receive_blocking<F: BlockingFlash>(
        &mut self,
        now_ms: u64,
        status: u16,
        body: &[u8],
        flash: &mut F,
        buffer: &mut [u8],
    ) -> Result<bool, Error<F::Error>> {
        finish(self.receive(now_ms, status, body, &mut Blocking(flash), buffer))
    }

    /// [`save`](Self::save) for a blocking driver.
    ///
    /// # Errors
    /// [`Error::NotKept`] or [`Error::NotRestored`].
    pub fn save_blocking<F: BlockingFlash>(
        &mut self,
        flash: &mut F,
        buffer: &mut [u8],
    ) -> Result<(), Error<F::Error>> {
        finish(self.save(&mut Blocking(flash), buffer))
    }
}
