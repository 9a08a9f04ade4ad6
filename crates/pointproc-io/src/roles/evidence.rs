//! The unit and the rough time of every row, by which suspects are judged.

use std::collections::HashMap;

use crate::Decimal;
use crate::cells::dates::{self, ORDERS};
use crate::cells::text::decode;
use crate::cells::{durations, numbers};
use crate::table::Table;

/// Each row's label as a number, and how many labels there are.
pub(super) struct Groups {
    pub(super) of_row: Vec<usize>,
    pub(super) count: usize,
}

impl Groups {
    /// With no columns, all rows are one group.
    pub(super) fn by(table: &Table, columns: &[usize]) -> Self {
        let mut groups = Self { of_row: vec![0; table.len()], count: 1 };
        for &column in columns {
            let mut numbers = HashMap::new();
            let mut last = None;
            for (group, cell) in groups.of_row.iter_mut().zip(table.cells(column)) {
                let key = (*group, cell);
                let next = numbers.len();
                *group = last
                    .filter(|(same, _)| *same == key)
                    .map_or_else(|| *numbers.entry(key).or_insert(next), |last| last.1);
                last = Some((key, *group));
            }
            groups.count = numbers.len();
        }
        groups
    }

    /// Whether a column has more than one value within some group.
    pub(super) fn are_split_by(&self, table: &Table, column: usize) -> bool {
        let mut firsts = vec![None; self.count];
        self.of_row.iter().zip(table.cells(column)).any(|(&group, cell)| *firsts[group].get_or_insert(cell) != cell)
    }
}

/// Times that are good enough to be compared; NaN where a cell holds none.
pub(super) fn rough_times(cells: impl Iterator<Item = impl AsRef<[u8]>> + Clone) -> Vec<f64> {
    let sample: Vec<_> = cells.clone().take(5000).collect();
    let decimal = numbers::settle(sample.iter().map(AsRef::as_ref), false).unwrap_or(Decimal::Point);
    let stamps: Vec<_> = sample
        .iter()
        .filter(|cell| !numbers::is_number(cell.as_ref()))
        .filter_map(|cell| dates::parse(&decode(cell.as_ref())))
        .collect();
    let order =
        ORDERS.into_iter().find(|&order| stamps.iter().all(|stamp| stamp.date(order).is_some())).unwrap_or(ORDERS[1]);
    let time = |cell: &[u8]| {
        let as_date = || Some(dates::parse(&decode(cell))?.resolve(order)? as f64 / 1e9);
        numbers::number(cell, decimal).or_else(as_date).or_else(|| durations::seconds(&decode(cell), false))
    };
    cells.map(|cell| time(cell.as_ref()).unwrap_or(f64::NAN)).collect()
}

pub(super) struct Evidence {
    pub(super) units: Groups,
    pub(super) times: Vec<f64>,
    /// Each unit's latest time.
    latest: Vec<f64>,
}

impl Evidence {
    /// Where the times are gaps, the order of the rows stands for them.
    pub(super) fn new(units: Groups, mut times: Vec<f64>, are_gaps: bool) -> Self {
        if are_gaps {
            times = (0..times.len()).map(|row| row as f64).collect();
        }
        let mut latest = vec![f64::NEG_INFINITY; units.count];
        units.of_row.iter().zip(&times).for_each(|(&unit, &time)| latest[unit] = latest[unit].max(time));
        Self { units, times, latest }
    }

    /// Whether no row of its unit is later.
    pub(super) fn is_last(&self, row: usize) -> bool {
        !(self.times[row] < self.latest[self.units.of_row[row]])
    }

    /// Whether the rows that `holds` picks are just one for each unit, and at its end.
    pub(super) fn closes_each_unit(&self, holds: impl Fn(usize) -> bool) -> bool {
        let mut is_closed = vec![false; self.units.count];
        let mut picked = (0..self.times.len()).filter(|&row| holds(row));
        let fits =
            picked.all(|row| self.is_last(row) && !std::mem::replace(&mut is_closed[self.units.of_row[row]], true));
        fits && !is_closed.contains(&false)
    }

    /// Whether one row of each unit, picked blindly, would be the last in all of them less than one time in twenty.
    pub(super) fn are_last_rows_telling(&self) -> bool {
        let mut rows = vec![0.0; self.units.count];
        self.units.of_row.iter().for_each(|&unit| rows[unit] += 1.0);
        self.units.count > 1 && rows.iter().product::<f64>() > 20.0
    }

    /// Whether the rows that `holds` picks are too neatly one at the end of each unit for that to be chance.
    pub(super) fn ends_units(&self, holds: impl Fn(usize) -> bool) -> bool {
        let mut ended = vec![false; self.units.count];
        for row in (0..self.times.len()).filter(|&row| holds(row)) {
            if !self.is_last(row) {
                return false;
            }
            ended[self.units.of_row[row]] = true;
        }
        let count = ended.iter().filter(|&&ended| ended).count();
        let others = (0..self.times.len()).filter(|&row| !holds(row)).count();
        count >= 3 && 5 * count >= 4 * self.units.count && count + others >= 12 && 3 * others >= count
    }
}

/// The fewest times that show a grid of bins: beside a column with the name of counts, and without one.
pub(crate) const NAMED_BINS: usize = 3;
pub(super) const UNNAMED_BINS: usize = 4;

/// Steps are even if they are shorter than this times the shortest. The longest month is 1.11 times February.
pub(crate) const NEARLY_EVEN: f64 = 1.12;

/// Whether at least the `fewest` different times lie one after another on a grid, as the labels of bins do. Months count as even.
pub(crate) fn are_evenly_spaced(times: &[f64], fewest: usize) -> bool {
    let mut distinct: Vec<f64> = times.iter().copied().filter(|time| time.is_finite()).collect();
    distinct.sort_by(f64::total_cmp);
    distinct.dedup();
    let steps = || distinct.windows(2).map(|pair| pair[1] - pair[0]);
    let smallest = steps().fold(f64::INFINITY, f64::min);
    distinct.len() >= fewest
        && 5 * steps().filter(|&step| step < NEARLY_EVEN * smallest).count() >= 4 * (distinct.len() - 1)
}
