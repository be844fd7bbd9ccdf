//! Which units a partial rollout reaches, and how a phased one grows.
//!
//! Both are pure functions, so a device and a server agree with nothing stored per unit.

use core::fmt::{self, Display, Write};
use core::ops::Range;
use core::time::Duration;

/// The percentage during each step of a phased rollout.
const CURVE: [u8; 24] =
    [1, 2, 3, 5, 8, 11, 14, 17, 20, 23, 26, 30, 35, 40, 45, 50, 55, 61, 67, 73, 79, 86, 93, 100];

/// A unit's place in the rollout of the toggle `name`, from 1 to 100.
///
/// A rollout at `p` percent reaches the units whose bucket is at most `p`. The bucket is the one
/// that Unleash uses: MurmurHash3 (x86, 32 bits, seed 0) of `name:unit_id`, modulo 100, plus 1.
///
/// ```
/// assert_eq!(toggle_rt::rollout::bucket("gr1", 123), 73);
/// ```
pub fn bucket(name: &str, unit_id: impl Display) -> u8 {
    let mut hash = Murmur3::default();
    // The hash accepts everything; an id whose `Display` fails is hashed as far as it got.
    let _ = write!(hash, "{name}:{unit_id}");
    (hash.finish() % 100 + 1) as u8
}

/// How far a phased rollout has come.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub struct Progress {
    /// The percentage of units reached.
    pub percent: u8,
    /// Whether the last step is over.
    pub is_complete: bool,
}

/// The state of a rollout over `days`, at `elapsed` since its start.
///
/// It takes 24 steps, each lasting `days` hours: 1, 2, 3, 5, 8, 11, 14, 17, 20, 23, 26, 30, 35, 40,
/// 45, 50, 55, 61, 67, 73, 79, 86, 93 and 100 percent. Its clock stands still during
/// `pauses`, which are measured from the start too, and may overlap or come in any order.
///
/// ```
/// use core::time::Duration;
/// use toggle_rt::rollout::progress;
///
/// let hours = |count: u64| Duration::from_secs(count * 3600);
/// assert_eq!(progress(hours(6), 2, &[]).percent, 5);
/// assert_eq!(progress(hours(54), 2, &[hours(3)..hours(51)]).percent, 5);
/// ```
pub fn progress(elapsed: Duration, days: u16, pauses: &[Range<Duration>]) -> Progress {
    let (mut running, mut now) = (Duration::ZERO, Duration::ZERO);
    while now < elapsed {
        let next = pauses
            .iter()
            .filter(|pause| pause.end > now.max(pause.start))
            .min_by_key(|pause| pause.start);
        let pause = next.cloned().unwrap_or(elapsed..elapsed);
        running += pause.start.min(elapsed).saturating_sub(now);
        now = pause.end;
    }
    let step = running.as_secs().checked_div(u64::from(days) * 3600);
    let percent = step.and_then(|step| CURVE.get(usize::try_from(step).ok()?));
    Progress { percent: percent.copied().unwrap_or(100), is_complete: percent.is_none() }
}

#[derive(Default)]
struct Murmur3 {
    state: u32,
    /// The bytes since the last whole word.
    tail: u32,
    len: u32,
}

impl Murmur3 {
    fn absorb_tail(&mut self) {
        self.state ^= self.tail.wrapping_mul(0xcc9e_2d51).rotate_left(15).wrapping_mul(0x1b87_3593);
        self.tail = 0;
    }

    fn finish(mut self) -> u32 {
        self.absorb_tail();
        let mut hash = self.state ^ self.len;
        hash = (hash ^ (hash >> 16)).wrapping_mul(0x85eb_ca6b);
        hash = (hash ^ (hash >> 13)).wrapping_mul(0xc2b2_ae35);
        hash ^ (hash >> 16)
    }
}

impl Write for Murmur3 {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for byte in text.bytes() {
            self.tail |= u32::from(byte) << (self.len % 4 * 8);
            self.len = self.len.wrapping_add(1);
            if self.len.is_multiple_of(4) {
                self.absorb_tail();
                self.state = self.state.rotate_left(13).wrapping_mul(5).wrapping_add(0xe654_6b64);
            }
        }
        Ok(())
    }
}
