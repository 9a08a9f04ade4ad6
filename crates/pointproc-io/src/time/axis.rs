//! The time axis: what the numbers of an event file mean, and how they are spelled for a reader.

use super::abbreviations::Meanings;
use super::unit::{UNITS, Unit};
use super::zone::Zone;
use jiff::civil::{DateTime, date};
use jiff::{SignedDuration, ToSpan};
use pointproc_core::Window;
use pointproc_models::Units;
use pointproc_models::internal::significant;

use crate::cells::dates;
use crate::{DateOrder, Values};

/// A cycle of the calendar, on the file's own clock. Weeks start on Monday.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "the names say it all")]
pub enum Cycle {
    Day,
    Week,
    Year,
}

impl Cycle {
    /// The cycle named `day`, `week` or `year`.
    pub fn named(name: &str) -> Option<Self> {
        [("day", Self::Day), ("week", Self::Week), ("year", Self::Year)]
            .into_iter()
            .find(|cycle| cycle.0 == name)
            .map(|cycle| cycle.1)
    }
}

/// Whether times are bare numbers or dates. The default is bare numbers.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub struct Axis {
    pub(crate) unit: Option<Unit>,
    /// For numbers that look like Unix time: the seconds in one of their units.
    pub(crate) unix: Option<f64>,
    pub(crate) order: Option<DateOrder>,
    /// The clock that cycles follow, if it is not UTC.
    pub(crate) zone: Option<&'static Zone>,
}

fn epoch() -> DateTime {
    date(1970, 1, 1).at(0, 0, 0, 0)
}

impl Axis {
    /// The unit, for a dated file.
    pub fn unit(&self) -> Option<Unit> {
        self.unit
    }

    pub(crate) fn seconds(&self) -> Option<f64> {
        self.unit.map(Unit::seconds).or(self.unix)
    }

    fn civil(&self, time: f64) -> Option<DateTime> {
        epoch().checked_add(SignedDuration::from_millis((time * self.seconds()? * 1e3).round() as i64)).ok()
    }

    fn number(&self, moment: DateTime) -> Option<f64> {
        Some(moment.duration_since(epoch()).as_secs_f64() / self.seconds()?)
    }

    /// What the file's own clock shows at a time.
    pub(crate) fn local(&self, time: f64) -> Option<DateTime> {
        let ahead = self.zone.map_or(0, |zone| zone.ahead_at((time * self.seconds().unwrap_or(0.0)).round() as i64));
        self.civil(time)?.checked_add(ahead.seconds()).ok()
    }

    /// The time at which the file's own clock shows `moment`.
    pub(crate) fn when_local(&self, moment: DateTime) -> Option<f64> {
        let ahead = self.zone.map_or(0, |zone| zone.ahead_when(moment.duration_since(epoch()).as_secs()));
        self.number(moment.checked_sub(ahead.seconds()).ok()?)
    }

    /// From which times the file's own clock is ahead of UTC, and by how much, in the axis's unit. It is empty for UTC.
    #[doc(hidden)]
    pub fn clock_changes(&self) -> Vec<[f64; 2]> {
        let (Some(zone), Some(unit)) = (self.zone, self.seconds()) else { return Vec::new() };
        zone.changes.iter().map(|&(from, ahead)| [from as f64 / unit, f64::from(ahead) / unit]).collect()
    }

    /// The starts of the `bins` parts of every day or week that `window` touches, on the file's own clock.
    #[doc(hidden)]
    pub fn cycle_edges(&self, cycle: Cycle, window: Window, bins: usize) -> Option<Vec<f64>> {
        let days = if cycle == Cycle::Week { 7 } else { 1 };
        let early = self.local(window.start())?.start_of_day().checked_sub(days.days()).ok()?;
        let first = if days == 7 { early.nth_weekday(-1, jiff::civil::Weekday::Monday).ok()? } else { early };
        let cycles = (window.length() / self.period(cycle)?) as usize + 5;
        let edge = |index: usize| {
            let passed =
                SignedDuration::try_from_secs_f64(f64::from(days) * 86_400.0 * index as f64 / bins as f64).ok()?;
            self.when_local(first.checked_add(passed).ok()?)
        };
        let mut edges: Vec<f64> = (0..=cycles * bins).map(edge).collect::<Option<_>>()?;
        // An hour that the clock skips has no length.
        (1..edges.len()).rev().for_each(|index| edges[index - 1] = edges[index - 1].min(edges[index]));
        Some(edges)
    }

    /// A time in ISO 8601, to the millisecond, if times are dates or look like Unix time.
    pub fn date(&self, time: f64) -> Option<String> {
        let text = self.civil(Some(time).filter(|time| time.is_finite())?)?.to_string();
        Some(text.strip_suffix("T00:00:00").unwrap_or(&text).to_owned())
    }

    /// A column of times: moments to the microsecond if times are dates, or else numbers.
    #[doc(hidden)]
    pub fn column(&self, times: Vec<f64>) -> Values {
        let Some(unit) = self.unit else { return Values::Numbers(times) };
        let ticks = times.iter().map(|time| (time * unit.seconds() * 1e6).round() as i64).collect();
        Values::Moments { ticks, tick: 1000, ahead: Vec::new() }
    }

    /// The time that `text` spells: a date if times are dates, or else a number. A date with no zone is on the file's own clock.
    pub fn parse_time(&self, text: &str) -> Option<f64> {
        if self.unit.is_none() && text.parse::<f64>().is_ok() {
            return text.parse().ok().filter(|time: &f64| time.is_finite());
        }
        let stamp = Meanings::default().apply(dates::parse(text)?)?;
        let [day, month] = [DateOrder::DayFirst, DateOrder::MonthFirst].map(|order| stamp.resolve(order));
        let nanos = match self.order {
            Some(order) => stamp.resolve(order),
            None => day.xor(month).or(day.filter(|_| day == month)),
        };
        let seconds = nanos? as f64 / 1e9;
        let zone = self.zone.filter(|_| stamp.ahead.is_none());
        Some((seconds - zone.map_or(0.0, |zone| zone.ahead_when(seconds.floor() as i64).into())) / self.seconds()?)
    }

    /// The length that `text` spells: a number, or for dates also a cycle's name or a number with a unit, like `36h`.
    pub fn parse_length(&self, text: &str) -> Option<f64> {
        let spelled = || {
            let (count, unit) = text.split_at(text.find(char::is_alphabetic)?);
            Some(count.trim().parse::<f64>().ok()? * Unit::named(unit)?.seconds() / self.seconds()?)
        };
        text.parse().ok().or_else(|| self.period(Cycle::named(text)?)).or_else(spelled)
    }

    /// The mean length of a cycle, if times are dates.
    pub fn period(&self, cycle: Cycle) -> Option<f64> {
        Some([1.0, 7.0, 365.2425][cycle as usize] * 86_400.0 / self.seconds()?)
    }

    /// The start of some cycle.
    #[doc(hidden)]
    pub fn cycle_start(&self, cycle: Cycle) -> Option<f64> {
        self.number(epoch() + if cycle == Cycle::Week { 4 } else { 0 }.days())
    }

    /// The starts of the `bins` parts of every calendar year that `window` touches, and the end of the last.
    /// Twelve bins are the months.
    #[doc(hidden)]
    pub fn year_edges(&self, window: Window, bins: usize) -> Option<Vec<f64>> {
        let first_of = |year: i16, month: usize| {
            self.when_local(jiff::civil::Date::new(year, month as i8, 1).ok()?.at(0, 0, 0, 0))
        };
        let edge = |year: i16, bin: usize| match bins {
            12 => first_of(year, bin + 1),
            _ => Some(first_of(year, 1)? + (first_of(year + 1, 1)? - first_of(year, 1)?) * bin as f64 / bins as f64),
        };
        let (first, last) = (self.civil(window.start())?.year() - 1, self.civil(window.end())?.year() + 1);
        (first..=last)
            .flat_map(|year| (0..bins).map(move |bin| edge(year, bin)))
            .chain([first_of(last + 1, 1)])
            .collect()
    }

    /// Up to six round dates between two times, with short labels; `None` for bare numbers.
    #[doc(hidden)]
    pub fn ticks(&self, from: f64, to: f64) -> Option<Vec<(f64, String)>> {
        let (first, days) = (self.civil(from)?, (to - from) * self.unit?.seconds() / 86_400.0);
        let pick = |steps: &[i64], length: f64| steps.iter().copied().find(|&step| step as f64 * 5.0 >= length);
        let (midnight, january) = (first.start_of_day(), first.first_of_year().start_of_day());
        let (origin, step, format) =
            if let Some(seconds) = pick(&[1, 5, 15, 60, 300, 900, 1800, 3600, 10_800, 21_600], days * 86_400.0) {
                (midnight, seconds.seconds(), if seconds < 60 { "%H:%M:%S" } else { "%d %b %H:%M" })
            } else if let Some(count) = pick(&[1, 2, 7, 14], days) {
                (midnight, count.days(), "%-d %b %Y")
            } else if let Some(count) = pick(&[1, 2, 3, 6], days / 30.4) {
                (january, count.months(), "%b %Y")
            } else {
                let count = pick(&[1, 2, 5, 10, 20, 50, 100, 500, 2000], days / 365.0)?;
                (january.checked_sub((i64::from(first.year()) % count).years()).ok()?, count.years(), "%Y")
            };
        let ticks = origin
            .series(step)
            .filter_map(|moment| Some((self.number(moment)?, moment)))
            .skip_while(|tick| tick.0 < from);
        Some(
            ticks
                .take_while(|tick| tick.0 <= to)
                .map(|(time, moment)| (time, moment.strftime(format).to_string()))
                .collect(),
        )
    }
}

impl Units for Axis {
    fn time(&self, time: f64) -> String {
        match self
            .civil(Some(time).filter(|time| time.is_finite()).unwrap_or(f64::MAX))
            .map(|moment| moment.strftime("%Y-%m-%d %H:%M:%S").to_string())
        {
            Some(text) if self.unit.is_some() => text.trim_end_matches(" 00:00:00").to_owned(),
            Some(text) => format!("{} ({text} as Unix time)", significant(time, 13)),
            None => significant(time, if time.abs() < 1e6 { 6 } else { 12 }),
        }
    }

    fn moment(&self, time: f64, precision: f64) -> String {
        let Some((unit, local)) = self.seconds().zip(self.local(time)) else {
            return pointproc_models::PlainUnits.moment(time, precision);
        };
        let format = match precision * unit / 86_400.0 {
            300.0.. => "%Y",
            20.0.. => "%B %Y",
            0.5.. => "%Y-%m-%d",
            0.0005.. => "%Y-%m-%d %H:%M",
            _ => "%Y-%m-%d %H:%M:%S",
        };
        local.strftime(format).to_string()
    }

    fn duration(&self, length: f64) -> String {
        let Some(seconds) = self.unit.map(|unit| length * unit.seconds()) else {
            return pointproc_models::PlainUnits.duration(length);
        };
        let unit = UNITS.iter().rfind(|unit| seconds >= 0.9999 * unit.3).unwrap_or(&UNITS[0]);
        let count = significant(seconds / unit.3, 3);
        format!("{count} {}{}", unit.2, if count == "1" { "" } else { "s" })
    }

    fn rate(&self, rate: f64) -> String {
        let Some(own) = self.unit else { return pointproc_models::PlainUnits.rate(rate) };
        // The file's own unit is kept while its numbers are easy to read. Otherwise it is the shortest that holds an event.
        let per = |unit: Unit| rate * unit.seconds() / own.seconds();
        let fitting = UNITS.iter().map(|&(unit, ..)| unit).find(|&unit| per(unit) >= 1.0).unwrap_or(Unit::Year);
        let unit = if rate == 0.0 || (0.1..10_000.0).contains(&rate) { own } else { fitting };
        format!("{} per {}", significant(per(unit), 3), unit.name())
    }
}
