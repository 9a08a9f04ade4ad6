//! What the abbreviations of zones in a column mean.

use std::collections::{BTreeMap, BTreeSet};

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::Cause;
use crate::cells::dates::{ORDERS, Stamp};
use crate::cells::offsets::{Abbreviation, spell};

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
        // Australians leave out the A of AEST and ACST.
        let at_home = clock.abbreviation().strip_prefix('A').filter(|rest| rest.starts_with(['E', 'C']));
        let is_named = clock.abbreviation() == abbreviation.name() || at_home == Some(abbreviation.name());
        (is_named || (is_nameless && abbreviation.meanings().contains(&ahead))).then_some(ahead)
    })
}

/// The meaning that is of one continent with a clock that is so many minutes `ahead`, if every other one is far from it.
fn beside(abbreviation: Abbreviation, ahead: i16) -> Option<i16> {
    const NEAR: i16 = 3 * 60;
    const FAR: i16 = 6 * 60;
    only(abbreviation, |own| (own - ahead).abs() < FAR).filter(|own| (own - ahead).abs() <= NEAR)
}

impl Meanings {
    /// An abbreviation follows the `zone` that was given. Failing that it needs one meaning, or the summer time that goes
    /// with it in the same column, as PDT does with PST, or neighbours that agree, as EST is of CST.
    pub(super) fn settle(stamps: &[Stamp], zone: Option<&TimeZone>) -> Result<Self, Cause> {
        let mut met: BTreeMap<Abbreviation, &Stamp> = BTreeMap::new();
        for (abbreviation, stamp) in stamps.iter().filter_map(|stamp| Some((stamp.abbreviation?, stamp))) {
            met.entry(abbreviation).or_insert(stamp);
        }
        if met.is_empty() {
            return Ok(Self::default());
        }
        let is_sure = |stamp: &&Stamp| stamp.abbreviation.is_none_or(|own| own.meanings().len() == 1);
        let mut neighbours: BTreeSet<i16> = stamps.iter().filter(is_sure).filter_map(|stamp| stamp.ahead).collect();
        neighbours.extend(met.iter().filter_map(|(&abbreviation, stamp)| in_zone(abbreviation, zone?, stamp)));
        let mut meanings = BTreeMap::new();
        for (&abbreviation, stamp) in &met {
            let has_summer_time = |ahead: i16| {
                let name = abbreviation.name().replace("ST", "DT");
                met.keys().any(|other| other.name() == name && other.meanings() == [ahead + 60])
            };
            let ahead = zone
                .and_then(|zone| in_zone(abbreviation, zone, stamp))
                .or_else(|| only(abbreviation, |_| true))
                .or_else(|| only(abbreviation, has_summer_time))
                .or_else(|| {
                    only(abbreviation, |own| neighbours.iter().any(|&other| beside(abbreviation, other) == Some(own)))
                });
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
    let meanings: Vec<String> = abbreviation.meanings().iter().map(|&ahead| format!("UTC{}", spell(ahead))).collect();
    let but = if has_zone { ", and --zone is none of them" } else { "" };
    Cause::Ambiguous(format!(
        "its times are in {}, which can be {}{but}; give the place or the offset with --zone, such as --zone {}",
        abbreviation.name(),
        meanings.join(" or "),
        meanings[0]
    ))
}
