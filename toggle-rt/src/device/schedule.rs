//! When to ask next.

/// The wait after a first failure, unless the interval is shorter.
const FIRST_RETRY_MS: u32 = 5_000;
/// The longest wait after failures, unless the interval is longer.
const LONGEST_RETRY_MS: u32 = 15 * 60_000;

#[derive(Debug, Clone)]
pub(super) struct Schedule {
    pub(super) interval_ms: u32,
    /// `None` until it is first asked.
    due_ms: Option<u64>,
    /// The last wait after a failure, or 0.
    retry_ms: u32,
    random: u32,
}

impl Schedule {
    /// Units with different seeds spread out.
    pub(super) fn new(seed: u32) -> Self {
        Self { interval_ms: 5 * 60_000, due_ms: None, retry_ms: 0, random: seed | 1 }
    }

    /// Up to `most`, from a xorshift generator.
    fn jitter(&mut self, most: u32) -> u64 {
        self.random ^= self.random << 13;
        self.random ^= self.random >> 17;
        self.random ^= self.random << 5;
        (u64::from(self.random) * u64::from(most)) >> 32
    }

    pub(super) fn wait_ms(&mut self, now_ms: u64) -> u64 {
        // After a power cut a whole site starts at once.
        let due = self.due_ms.unwrap_or_else(|| now_ms + self.jitter(self.interval_ms / 10));
        // A clock that has wrapped or was set back must not keep it waiting for good.
        let longest = u64::from(self.interval_ms.max(LONGEST_RETRY_MS)) * 2;
        let due = if due > now_ms + longest { now_ms } else { due };
        self.due_ms = Some(due);
        due.saturating_sub(now_ms)
    }

    /// Counts as a failure until [`Self::succeed`].
    pub(super) fn attempt(&mut self, now_ms: u64) {
        let (first, longest) =
            (self.interval_ms.min(FIRST_RETRY_MS), self.interval_ms.max(LONGEST_RETRY_MS));
        self.retry_ms = self.retry_ms.saturating_mul(2).max(first).min(longest);
        let half = self.retry_ms / 2;
        self.due_ms = Some(now_ms + u64::from(half) + self.jitter(half));
    }

    /// The server wants fewer requests, so no retry may come before the next usual one.
    pub(super) fn hold_back(&mut self, now_ms: u64) {
        let usual = now_ms + u64::from(self.interval_ms) + self.jitter(self.interval_ms / 10);
        self.due_ms = self.due_ms.max(Some(usual));
    }

    pub(super) fn succeed(&mut self, now_ms: u64, has_news: bool) {
        let tenth = self.interval_ms / 10;
        let wait = if has_news {
            self.jitter(tenth.min(FIRST_RETRY_MS))
        } else {
            u64::from(self.interval_ms - tenth) + self.jitter(2 * tenth)
        };
        (self.retry_ms, self.due_ms) = (0, Some(now_ms + wait));
    }
}
