//! A local clock: how far it is ahead of UTC at each moment.

use std::sync::{Mutex, PoisonError};

use jiff::Timestamp;

use crate::Cause;
use crate::cells::offsets::time_zone;
use crate::error::quoted;

const YEAR: i64 = 31_556_952;

#[derive(Debug, PartialEq)]
pub(crate) struct Zone {
    /// From which second since 1970 each offset holds, in seconds. The first holds for all earlier times too.
    pub(crate) changes: Vec<(i64, i32)>,
}

impl Zone {
    /// Keeps each distinct zone once for the life of the program, so that an axis stays a plain value.
    fn kept(changes: Vec<(i64, i32)>) -> &'static Self {
        static KNOWN: Mutex<Vec<&Zone>> = Mutex::new(Vec::new());
        let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
        known.iter().copied().find(|zone| zone.changes == changes).unwrap_or_else(|| {
            let zone = Box::leak(Box::new(Self { changes }));
            known.push(zone);
            zone
        })
    }

    /// The zone of that name, from a year before `first` to ten years after `last`.
    pub(crate) fn named(name: &str, first: i64, last: i64) -> Result<&'static Self, Cause> {
        let zone = time_zone(name).ok_or_else(|| {
            Cause::Option(format!(
                "--zone is '{}', but it must be a name like Europe/Berlin, or like UTC+2 or +05:30",
                quoted(name)
            ))
        })?;
        let from = Timestamp::from_second(first.saturating_sub(YEAR)).unwrap_or(Timestamp::MIN);
        let later = zone.following(from).map(|change| (change.timestamp().as_second(), change.offset().seconds()));
        let mut changes = vec![(from.as_second(), zone.to_offset(from).seconds())];
        changes.extend(later.take_while(|change| change.0 < last.saturating_add(10 * YEAR)));
        Ok(Self::kept(changes))
    }

    /// The clock that these moments and their offsets show, if they show one clock that is not UTC. It is taken to
    /// change midway between the moments on either side.
    pub(crate) fn shown_by(mut moments: Vec<(i64, i32)>) -> Option<&'static Self> {
        moments.sort_unstable();
        let changed = moments.windows(2).filter(|pair| pair[0].1 != pair[1].1);
        let mut changes = vec![*moments.first()?];
        changes.extend(changed.map(|pair| (pair[0].0.midpoint(pair[1].0) + 1, pair[1].1)));
        let years = (moments[moments.len() - 1].0 - moments[0].0) / YEAR + 1;
        let is_one_clock = changes.len() as i64 <= 2 * years + 1
            && changes.windows(2).all(|pair| (pair[0].1 - pair[1].1).abs() <= 3600);
        is_one_clock.then(|| Self::kept(changes))
    }

    /// The offset at a moment.
    pub(crate) fn ahead_at(&self, second: i64) -> i32 {
        self.changes[self.changes.partition_point(|change| change.0 <= second).saturating_sub(1)].1
    }

    /// The last change after which the clock has reached a time, and whether it showed that time before the change too.
    fn change_before(&self, shown: i64) -> (usize, bool) {
        let near = self.changes.partition_point(|change| change.0 + i64::from(change.1) <= shown).saturating_sub(1);
        let is_repeat = near > 0 && shown < self.changes[near].0 + i64::from(self.changes[near - 1].1);
        (near, is_repeat)
    }

    /// For a time that the clock shows twice: the moment at which it is put back, and the offset after that.
    pub(crate) fn repeat_of(&self, shown: i64) -> Option<(i64, i32)> {
        let (near, is_repeat) = self.change_before(shown);
        is_repeat.then_some(self.changes[near])
    }

    /// The offset when the clock shows a time. One that it shows twice, or skips, gets the offset before the change.
    pub(crate) fn ahead_when(&self, shown: i64) -> i32 {
        let (near, is_repeat) = self.change_before(shown);
        self.changes[near - usize::from(is_repeat)].1
    }
}
