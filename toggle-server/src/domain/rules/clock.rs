//! What time brings about. Answers follow the clock without this; it only tidies and logs.

use crate::domain::change::Change;
use crate::domain::layer::EVERY_BOARD;
use crate::domain::plan::Plan;
use crate::domain::setting::{Phase, Setting, State};

impl Plan<'_> {
    pub fn follow_the_clock(&mut self) {
        let fleet = self.fleet;
        for (place, slot) in fleet.slots.iter().filter(|slot| !fleet.stranded.contains_key(slot.0))
        {
            let Some(
                old @ Setting {
                    state: State::Rolling { days, pauses, is_logged_as_paused }, ..
                },
            ) = &slot.setting
            else {
                continue;
            };
            let mut steps = Vec::new();
            if let Some(end) =
                old.pause_end().filter(|end| *is_logged_as_paused && *end <= self.now)
            {
                let state = State::Rolling {
                    days: *days,
                    pauses: pauses.clone(),
                    is_logged_as_paused: false,
                };
                steps.push((Setting { state, ..old.clone() }, end));
            }
            if old.phase(self.now) == Phase::On {
                steps.push((old.settled(self.now), old.on_at()));
            }
            // The entry of its source speaks for a board's copy.
            let is_copy = place.layer.is_inherited() && place.environment != EVERY_BOARD;
            for (setting, at) in steps.iter().filter(|_| !is_copy) {
                self.log_switch(place, Some(setting), *at);
            }
            if let Some((setting, _)) = steps.pop() {
                self.put_unchecked(place, Some(setting));
            }
        }
        self.note_shifts();
        let ended = fleet.sessions.values().filter(|session| session.ends <= self.now);
        self.changes.extend(
            ended.map(|session| Change::DeleteSession(session.hash.clone())).collect::<Vec<_>>(),
        );
        self.erase_long_deleted();
    }
}
