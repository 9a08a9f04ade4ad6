//! MATLAB files: which variable holds the events, and how.

mod five;
#[cfg(feature = "hdf5")]
mod seven;
mod value;

use crate::options::Wanted;
use pointproc_models::internal::listed;

use self::value::Value;
use super::trains::{Train, Trains, columns};
use crate::error::{limit, quoted, within};
use crate::table::{Hints, Table};
use crate::{Cause, Layout, ReadOptions};

pub(super) const FIVE: &[u8] = b"MATLAB 5";
pub(super) const SEVEN: &[u8] = b"MATLAB 7.3";

/// The fields that label the units, the likeliest first.
const LABELS: [&str; 9] = ["cluid", "cluster_id", "clusterid", "unit_id", "unitid", "id", "ids", "uid", "name"];

/// A variable or a field, at any depth.
struct Found<'a> {
    /// Such as `spikes.times`.
    path: String,
    name: &'a str,
    value: &'a Value,
    /// All in the same struct, or in the same file.
    beside: &'a [(String, Value)],
}

fn flatten<'a>(fields: &'a [(String, Value)], prefix: &str, all: &mut Vec<Found<'a>>) {
    for (name, value) in fields {
        let path = format!("{prefix}{name}");
        match value {
            Value::Fields(inner) => flatten(inner, &format!("{path}."), all),
            _ => all.push(Found { path, name, value, beside: fields }),
        }
    }
}

impl Found<'_> {
    /// Whether it is cells that hold lists of numbers.
    fn has_trains(&self) -> bool {
        let Value::Cells { shape, cells } = self.value else { return false };
        shape.len() == 2
            && cells.iter().all(|cell| cell.vector().is_some())
            && cells.iter().filter_map(Value::vector).any(|times| times.len() > 1)
    }

    fn is_array(&self) -> bool {
        matches!(self.value, Value::Numbers { shape, values } if shape.len() == 2 && values.len() > 1)
    }

    fn trains(&self, shape: &[usize], cells: &[Value], options: &ReadOptions) -> Result<Table<'static>, Cause> {
        let is_grid = shape[0] > 1 && shape[1] > 1;
        let are_trials =
            options.layout == Some(Layout::TrialRows) || (!is_grid && self.path.to_lowercase().contains("trial"));
        let [rows, across] = if is_grid { [shape[0], shape[1]] } else { [cells.len(), 1] };
        let [units, trials] = if are_trials { [across, rows] } else { [rows, across] };
        within(units, limit::CHANNELS, "channels")?;
        let train = |(place, cell): (usize, &Value)| {
            let [unit, trial] = if are_trials { [place / rows, place % rows] } else { [place % rows, place / rows] };
            Train { unit, trial, times: cell.vector().unwrap_or_default().to_vec() }
        };
        let property =
            |(name, value): &(String, Value)| Some((name.clone(), value.labels(units).filter(|_| units > 1)?));
        let mut trains = Trains {
            trains: cells.iter().enumerate().map(train).collect(),
            names: [self.name.into(), "unit".into()],
            labels: (1..=units).map(|number| number.to_string()).collect(),
            trials: if trials > 1 { trials } else { 0 },
            properties: self.beside.iter().filter(|field| field.0 != self.name).filter_map(property).collect(),
            ..Trains::default()
        };
        let are_distinct = |labels: &[String]| labels.iter().collect::<std::collections::HashSet<_>>().len() == units;
        let named = |label: &&str| {
            trains.properties.iter().position(|own| own.0.to_lowercase() == *label && are_distinct(&own.1))
        };
        if let Some(place) = LABELS.iter().find_map(named) {
            (trains.names[1], trains.labels) = trains.properties.remove(place);
        }
        let path = quoted(&self.path);
        trains.hints.notes.push(match (is_grid, are_trials) {
            (true, false) => format!("Took the {rows} rows of '{path}' as units and its {across} columns as trials. --layout trial-rows swaps them."),
            (true, true) => format!("Took the rows of '{path}' as trials and its columns as units."),
            (false, false) => format!("Took each cell of '{path}' as a unit. If they are trials, give --layout trial-rows."),
            (false, true) => format!("Took each cell of '{path}' as a trial."),
        });
        trains.table(options)
    }
}

fn choose<'a, 'b>(mut fitting: Vec<&'a Found<'b>>) -> Result<&'a Found<'b>, Cause> {
    let is_of_times =
        |found: &&Found| ["times", "spiketimes", "spikes"].contains(&&*found.name.to_lowercase().replace('_', ""));
    if fitting.iter().any(is_of_times) {
        fitting.retain(is_of_times);
    }
    match fitting[..] {
        [only] => Ok(only),
        [] => Err(Cause::Format(
            "it holds no list of numbers and no cells of them; save the times as one, or as CSV".into(),
        )),
        _ => {
            let names = listed(fitting.iter().take(30).map(|found| format!("'{}'", quoted(&found.path))));
            Err(Cause::Ambiguous(format!("the times could be in {names}; choose one with --sheet")))
        }
    }
}

fn arrays(found: &[&Found]) -> Result<Table<'static>, Cause> {
    let length = |found: &Found| found.value.vector().map(<[f64]>::len);
    if found.len() > 1 && found.iter().all(|one| length(one).is_some() && length(one) == length(found[0])) {
        let column = |one: &&Found| (one.name.to_owned(), one.value.vector().unwrap_or_default().to_vec());
        return columns(found.iter().map(column).collect(), Hints::default());
    }
    let only = choose(found.to_vec())?;
    let hints = Hints { notes: vec![format!("Read the variable '{}'.", quoted(&only.path))], ..Hints::default() };
    match (only.value, only.value.vector()) {
        (Value::Numbers { shape, values }, None) => {
            within(shape[1], limit::COLUMNS, "columns")?;
            columns(values.chunks(shape[0]).map(|column| (String::new(), column.to_vec())).collect(), hints)
        }
        (_, times) => columns(vec![(only.name.to_owned(), times.unwrap_or_default().to_vec())], hints),
    }
}

fn table(variables: &[(String, Value)], options: &ReadOptions, wanted: Wanted) -> Result<Table<'static>, Cause> {
    let mut all = Vec::new();
    flatten(variables, "", &mut all);
    if let Some(given) = options.sheet.as_deref() {
        let known = listed(all.iter().take(30).map(|found| format!("'{}'", quoted(&found.path))));
        all.retain(|found| found.path == given || found.path.starts_with(&format!("{given}.")));
        if all.is_empty() {
            return Err(Cause::Option(format!("it has no variable '{}'; it has {known}", quoted(given))));
        }
    }
    let cells: Vec<&Found> = all.iter().filter(|found| found.has_trains() && wanted == Wanted::Events).collect();
    if !cells.is_empty() {
        let found = choose(cells)?;
        if let Value::Cells { shape, cells } = found.value {
            return found.trains(shape, cells, options);
        }
    }
    let mut found: Vec<&Found> = all.iter().filter(|found| found.is_array()).collect();
    let is_of_onsets = |found: &&Found| wanted == Wanted::Trials && found.name.to_lowercase().contains("onset");
    if found.iter().any(is_of_onsets) {
        found.retain(is_of_onsets);
    }
    arrays(&found)
}

pub(super) fn of_five(bytes: &[u8], options: &ReadOptions, wanted: Wanted) -> Result<Table<'static>, Cause> {
    table(&five::variables(bytes)?, options, wanted)
}

#[cfg(feature = "hdf5")]
pub(super) fn of_seven(file: &hdf5_pure::File, options: &ReadOptions, wanted: Wanted) -> Result<Table<'static>, Cause> {
    table(&seven::variables(file)?, options, wanted)
}
