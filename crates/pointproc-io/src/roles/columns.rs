//! Which column is which.

use pointproc_models::internal::listed;

use crate::cells::numbers;
use crate::table::{Table, key};
use crate::time::clock::{Content, content};
use crate::{Cause, Decimal, ReadOptions};

const TIMES: &[&str] = &[
    "t",
    "times",
    "timestamp",
    "timestamps",
    "datetime",
    "date",
    "dates",
    "day",
    "days",
    "hours",
    "year",
    "when",
    "gap",
    "gaps",
];
const INDICES: &[&str] =
    &["", "unnamed: 0", "index", "idx", "id", "#", "no", "no.", "nr", "row", "rownames", "x", "...1"];
const CHANNELS: &[&str] = &["neuron", "cell", "cluster", "electrode"];
const TRIALS: &[&str] = &["system", "unit", "engine", "machine", "subject", "sweep"];
const FLAGS: &[&str] = &["event", "observed", "status"];

/// The columns of the long layout.
#[derive(Debug, Default)]
pub(crate) struct Columns {
    pub(crate) time: usize,
    pub(crate) of_day: Option<usize>,
    pub(crate) channel: Option<usize>,
    pub(crate) trial: Option<usize>,
    pub(crate) mark: Option<usize>,
    pub(crate) observed: Option<usize>,
    pub(crate) count: Option<usize>,
    /// Each filtered column, with the values it may have.
    pub(crate) filters: Vec<(usize, Vec<String>)>,
}

/// Whether a cell says that an event was observed.
pub(crate) fn flag(cell: &[u8]) -> Option<bool> {
    match &cell.to_ascii_lowercase()[..] {
        b"1" | b"1.0" | b"1,0" | b"true" | b"yes" => Some(true),
        b"0" | b"0.0" | b"0,0" | b"false" | b"no" => Some(false),
        _ => None,
    }
}

impl Table<'_> {
    pub(crate) fn name(&self, column: usize) -> Option<String> {
        Some(key(self.hints.header.as_ref()?.get(column)?))
    }

    fn known(&self) -> String {
        listed((0..self.width().min(30)).map(|column| self.label(column)))
    }

    fn all_named(&self, names: &[&str]) -> Vec<usize> {
        (0..self.width()).filter(|&column| self.name(column).is_some_and(|name| names.contains(&&*name))).collect()
    }

    /// The only column with one of these names.
    pub(crate) fn named(&self, names: &[&str]) -> Option<usize> {
        Some(self.all_named(names)).filter(|found| found.len() == 1).map(|found| found[0])
    }

    /// The column that an option gives by name or number.
    pub(crate) fn find(&self, given: &str) -> Result<usize, Cause> {
        let exact = self.hints.header.iter().flatten().position(|name| name == given.trim());
        let numbered =
            given.parse::<usize>().ok().filter(|number| (1..=self.width()).contains(number)).map(|number| number - 1);
        exact
            .or_else(|| self.named(&[&key(given)]))
            .or(numbered)
            .ok_or_else(|| Cause::Option(format!("there is no column '{given}'; its columns are {}", self.known())))
    }

    /// A column's numbers in the sample, roughly read.
    pub(crate) fn numbers(&self, column: usize) -> Vec<f64> {
        let decimal = numbers::settle(self.column(column), false).unwrap_or(Decimal::Point);
        self.column(column).filter_map(|cell| numbers::number(cell, decimal)).collect()
    }

    /// Whether a column only numbers the rows, as those that R and pandas write do.
    pub(crate) fn is_index(&self, column: usize) -> bool {
        let (name, values) = (self.name(column), self.numbers(column));
        let counts = values.len() >= 3
            && values.len() == self.sample.len()
            && values[0] <= 1.0
            && values.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
        let labelled = name.as_ref().is_some_and(|name| INDICES.contains(&&**name))
            && values.iter().all(|value| value.fract() == 0.0)
            && content(self.column(column)) != Content::Dates;
        self.width() > 1 && (labelled || (counts && column == 0 && !name.is_some_and(|name| TIMES.contains(&&*name))))
    }

    /// Whether some column's name says that the layout is long.
    pub(crate) fn names_a_role(&self) -> bool {
        [&["time", "channel", "trial", "mark"], TIMES, CHANNELS, TRIALS]
            .iter()
            .any(|names| !self.all_named(names).is_empty())
    }

    fn guess_time(&self, taken: &[usize]) -> Result<usize, Cause> {
        let of = |kind| {
            (0..self.width())
                .filter(|column| {
                    !taken.contains(column) && content(self.column(*column)) == kind && !self.is_index(*column)
                })
                .collect::<Vec<_>>()
        };
        let pool = [Content::Dates, Content::Numbers, Content::TimesOfDay]
            .into_iter()
            .map(of)
            .find(|pool| !pool.is_empty())
            .unwrap_or_default();
        let timely =
            |column: &usize| self.name(*column).is_some_and(|name| TIMES.contains(&&*name) || name.contains("time"));
        let ordered = |column: &usize| {
            Some(self.numbers(*column)).is_some_and(|values| {
                values.len() > 3
                    && (values.is_sorted() || values.iter().rev().is_sorted())
                    && 2 * values.windows(2).filter(|pair| pair[0] != pair[1]).count() > values.len()
            })
        };
        let only = |holds: &dyn Fn(&usize) -> bool| {
            Some(pool.iter().copied().filter(holds).collect::<Vec<_>>())
                .filter(|found| found.len() == 1)
                .map(|found| found[0])
        };
        only(&|_| true)
            .or_else(|| only(&timely))
            .or_else(|| only(&ordered))
            .or((self.width() == 1).then_some(0))
            .ok_or_else(|| match pool.len() {
                0 => Cause::Format(format!(
                    "none of its columns ({}) holds numbers or dates; name the times' column with --time",
                    self.known()
                )),
                _ => Cause::Ambiguous(format!(
                    "the times could be in column {}; choose one with --time, or give --layout",
                    listed(pool.iter().take(30).map(|&column| self.label(column)))
                )),
            })
    }

    /// Whether a column of 0 and 1 is 0 only on the last row of a trial, and at least once.
    fn closes_trials(&self, column: usize, trial: Option<usize>) -> bool {
        let mut closed = std::collections::HashSet::new();
        let fits = |row: &crate::table::Row| {
            flag(row.cell(column))
                .is_some_and(|event| event || closed.insert(trial.map(|trial| row.cell(trial).to_vec())))
        };
        self.sample.iter().all(fits) && !closed.is_empty()
    }
}

pub(crate) fn choose(table: &Table, options: &ReadOptions, notes: &mut Vec<String>) -> Result<Columns, Cause> {
    let given = |option: &Option<String>| option.as_deref().map(|name| table.find(name)).transpose();
    let mut columns =
        Columns { observed: given(&options.observed)?, count: given(&options.count)?, ..Columns::default() };
    for (name, value) in &options.filters {
        let column = table.find(name)?;
        match columns.filters.iter_mut().find(|filter| filter.0 == column) {
            Some(filter) => filter.1.push(value.clone()),
            None => columns.filters.push((column, vec![value.clone()])),
        }
    }
    let (time, channel, trial, mark) =
        (given(&options.time)?, given(&options.channel)?, given(&options.trial)?, given(&options.mark)?);
    let mut taken: Vec<usize> =
        [time, channel, trial, mark, columns.observed, columns.count].into_iter().flatten().collect();
    let mut role = |given: Option<usize>, name: &str, others: &[&str], notes: &mut Vec<String>| {
        let free = |column: &usize| !taken.contains(column);
        let guessed = || {
            table
                .named(others)
                .filter(free)
                .inspect(|&column| notes.push(format!("Took the column {} as the {name}.", table.label(column))))
        };
        given.or(table.named(&[name]).filter(free)).or_else(guessed).inspect(|&column| taken.push(column))
    };
    (columns.channel, columns.trial, columns.mark) = (
        role(channel, "channel", CHANNELS, notes),
        role(trial, "trial", TRIALS, notes),
        role(mark, "mark", &[], notes),
    );
    if columns.observed.is_none()
        && let Some(column) =
            table.named(FLAGS).filter(|&column| !taken.contains(&column) && table.closes_trials(column, columns.trial))
    {
        notes.push(format!("Took rows where {} is 0 as the end of observation, not as events.", table.label(column)));
        columns.observed = Some(column);
        taken.push(column);
    }
    if time.is_none() && table.all_named(&["time"]).len() > 1 {
        return Err(Cause::Ambiguous(
            "more than one column is named 'time'; choose one by its number with --time".into(),
        ));
    }
    let only = |kind| {
        Some((0..table.width()).filter(|&column| content(table.column(column)) == kind).collect::<Vec<_>>())
            .filter(|found| found.len() == 1)
            .map(|found| found[0])
    };
    let stated = time.or(table.named(&["time"]).filter(|column| !taken.contains(column)));
    columns.time = stated.map_or_else(|| table.guess_time(&taken), Ok)?;
    let midnight = |column: usize| {
        table.column(column).all(|cell| {
            crate::cells::dates::parse(&crate::cells::text::decode(cell)).is_none_or(|stamp| stamp.nanos == 0)
        })
    };
    match (only(Content::Dates), only(Content::TimesOfDay)) {
        (Some(date), Some(of_day)) if [date, of_day].contains(&columns.time) && midnight(date) => {
            (columns.time, columns.of_day) = (date, Some(of_day));
            notes.push(format!(
                "Joined the date in column {} with the time of day in column {}.",
                table.label(date),
                table.label(of_day)
            ));
        }
        _ if stated.is_none() && (table.width() > 1 || table.hints.header.is_some()) => {
            notes.push(format!("Took the column {} as the time.", table.label(columns.time)))
        }
        _ => {}
    }
    taken.extend([columns.time].into_iter().chain(columns.of_day).chain(columns.filters.iter().map(|filter| filter.0)));
    let unused: Vec<usize> =
        (0..table.width()).filter(|column| !taken.contains(column) && !table.is_index(*column)).collect();
    if !unused.is_empty() {
        let names = listed(unused.iter().take(8).map(|&column| table.label(column)));
        notes.push(format!(
            "Did not use the column(s) {names}. See --mark, --channel, --trial, --observed and --count."
        ));
    }
    Ok(columns)
}
