//! What the abbreviations of zones in a column mean.

use std::collections::BTreeMap;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::Cause;
use crate::cells::dates::{ORDERS, Stamp};
use crate::cells::offsets::Abbreviation;

/// The minutes ahead of UTC of each abbreviation that was met.
#[derive(Default)]
pub(super) struct Meanings(BTreeMap<Abbreviation, i16>);

/// The one meaning that `fits`, if there is just one.
fn only(abbreviation: Abbreviation, fits: impl Fn(i16) -> bool) -> Option<i16> {
    let mut fitting = abbreviation.meanings().iter().copied().filter(|&ahead| fits(ahead));
    fitting.next().filter(|_| fitting.next().is_none())
}

/// What it means in a `zone`, around the time of a `stamp`.
fn in_zone(abbreviation: Abbreviation, zone: &TimeZone, stamp: &Stamp) -> Option<i16> {
    let moment = Timestamp::from_nanosecond(ORDERS.iter().find_map(|&order| stamp.resolve(order))?).ok()?;
    // The two changes on either side show both the standard time and the summer time.
    let changes = zone.preceding(moment).take(2).chain(zone.following(moment).take(2)).map(|change| change.timestamp());
    [moment].into_iter().chain(changes).find_map(|moment| {
        let clock = zone.to_offset_info(moment);
        let ahead = (clock.offset().seconds() / 60) as i16;
        // A fixed offset has no abbreviation but its number, and nor have many zones.
        let is_nameless = !clock.abbreviation().starts_with(char::is_alphabetic);
        (clock.abbreviation() == abbreviation.name() || (is_nameless && abbreviation.meanings().contains(&ahead)))
            .then_some(ahead)
    })
}

impl Meanings {
    /// An abbreviation follows the `zone` that was given. Failing that it needs one meaning, or the summer time that goes
    /// with it in the same column, as PDT does with PST.
    pub(super) fn settle(stamps: &[Stamp], zone: Option<&TimeZone>) -> Result<Self, Cause> {
        let mut met: BTreeMap<Abbreviation, &Stamp> = BTreeMap::new();
        for (abbreviation, stamp) in stamps.iter().filter_map(|stamp| Some((stamp.abbreviation?, stamp))) {
            met.entry(abbreviation).or_insert(stamp);
        }
        let mut meanings = BTreeMap::new();
        for (&abbreviation, stamp) in &met {
            let has_summer_time = |ahead: i16| {
                let name = abbreviation.name().replace("ST", "DT");
                met.keys().any(|other| other.name() == name && other.meanings() == [ahead + 60])
            };
            let ahead = zone
                .and_then(|zone| in_zone(abbreviation, zone, stamp))
                .or_else(|| only(abbreviation, |_| true))
                .or_else(|| only(abbreviation, has_summer_time));
            meanings.insert(abbreviation, ahead.ok_or_else(|| doubt(abbreviation, zone.is_some()))?);
        }
        Ok(Self(meanings))
    }

    /// Gives a stamp the offset that its abbreviation has in this column. It is `None` for a doubtful one that the column lacks.
    pub(super) fn apply(&self, stamp: Stamp) -> Option<Stamp> {
        let Some(abbreviation) = stamp.abbreviation else { return Some(stamp) };
        let ahead = self.0.get(&abbreviation).copied().or_else(|| only(abbreviation, |_| true))?;
        Some(stamp.with_offset(Some(ahead)))
    }
}

fn doubt(abbreviation: Abbreviation, has_zone: bool) -> Cause {
    let spell =
        |ahead: &i16| format!("UTC{}{}:{:02}", if *ahead < 0 { '-' } else { '+' }, ahead.abs() / 60, ahead.abs() % 60);
    let meanings: Vec<String> = abbreviation.meanings().iter().map(spell).collect();
    let but = if has_zone { ", and --zone is none of them" } else { "" };
    Cause::Ambiguous(format!(
        "its times are in {}, which can be {}{but}; give the place or the offset with --zone, such as --zone {}",
        abbreviation.name(),
        meanings.join(" or "),
        meanings[0]
    ))
}
