//! Neurodata Without Borders: the table of units, and the tables of intervals such as the trials.

use crate::options::Wanted;
use hdf5_pure::{File, Group};
use pointproc_models::internal::listed;

use super::hdf5::{broken, numbers, texts};
use super::trains::{Train, Trains, columns};
use crate::table::{Hints, Table};
use crate::{Cause, ReadOptions};

/// A column that holds a list for each row. Each of its entries is `width` numbers.
fn ragged(table: &Group, name: &str, width: usize) -> Result<Vec<Vec<f64>>, Cause> {
    let values = numbers(&table.dataset(name).map_err(broken)?)?;
    let ends = numbers(&table.dataset(&format!("{name}_index")).map_err(broken)?)?;
    let mut start = 0;
    let list = |end: f64| {
        let end = (end as usize).saturating_mul(width);
        let list = values.get(std::mem::replace(&mut start, end)..end);
        list.map(<[f64]>::to_vec)
            .ok_or_else(|| Cause::Format(format!("its {name}_index does not fit its {name}; export it again")))
    };
    ends.into_iter().map(list).collect()
}

/// The columns with one value for each of `rows`, the ids among them.
fn plain_columns(table: &Group, rows: usize) -> Result<Vec<String>, Cause> {
    let mut names = table.datasets().map_err(broken)?;
    names.sort();
    let is_plain = |name: &&String| {
        let is_ragged = name.ends_with("_index") || names.contains(&format!("{name}_index"));
        !is_ragged && table.dataset(name).and_then(|column| column.shape()).is_ok_and(|shape| shape == [rows as u64])
    };
    Ok(names.iter().filter(is_plain).cloned().collect())
}

fn intervals(file: &File, name: &str) -> Result<Table<'static>, Cause> {
    let table = file.group(&format!("intervals/{name}")).map_err(|_| {
        let known = file.group("intervals").and_then(|all| all.groups()).unwrap_or_default();
        Cause::Option(format!(
            "it has no table '{name}'; it has {}",
            listed(["units".to_owned()].into_iter().chain(known))
        ))
    })?;
    let column = |name: &str| numbers(&table.dataset(name).map_err(broken)?);
    let names = plain_columns(&table, column("start_time")?.len())?;
    let numeric = names.into_iter().filter_map(|name| Some((column(&name).ok()?, name)));
    let all = numeric.map(|(values, name)| (if name == "id" { "trial".into() } else { name }, values));
    columns(all.collect(), Hints::default())
}

/// The units, or the table that `--sheet` names. For a file of onsets or windows, that is the trials.
pub(super) fn table(file: &File, options: &ReadOptions, wanted: Wanted) -> Result<Table<'static>, Cause> {
    if let Some(name) =
        options.sheet.as_deref().or((wanted == Wanted::Trials).then_some("trials")).filter(|name| *name != "units")
    {
        return intervals(file, name);
    }
    let units = file.group("units").ok().filter(|units| units.dataset("spike_times").is_ok()).ok_or_else(|| {
        Cause::Format(
            "it is an HDF5 file with no NWB table of units and their spike_times; export the spikes as CSV".into(),
        )
    })?;
    let spikes = ragged(&units, "spike_times", 1)?;
    let mut trains = Trains { names: ["spike_times".into(), "id".into()], ..Trains::default() };
    for name in plain_columns(&units, spikes.len())? {
        match units.dataset(&name).ok().and_then(|column| texts(&column)) {
            Some(values) if name == "id" => trains.labels = values,
            values => trains.properties.extend(values.map(|values| (name, values))),
        }
    }
    let distinct: std::collections::HashSet<&String> = trains.labels.iter().collect();
    if distinct.len() != spikes.len() {
        trains.labels = (0..spikes.len()).map(|row| row.to_string()).collect();
        trains
            .hints
            .notes
            .push("The units' ids are missing or repeat, so they are labelled by their rows, from 0.".into());
    }
    if units.dataset("obs_intervals").is_ok() {
        let watched = ragged(&units, "obs_intervals", 2)?.into_iter().map(|ends| ends.as_chunks().0.to_vec());
        trains.hints.watched = trains.labels.iter().cloned().zip(watched).collect();
    }
    if let Ok(starts) = file.dataset("intervals/trials/start_time").and_then(|starts| starts.shape())
        && options.onsets.is_none()
        && options.windows.is_none()
    {
        trains.hints.notes.push(format!(
            "The whole recording is read. To cut it into its {} trials, name this file again with --windows, or with \
             --onsets and --after.",
            starts.iter().product::<u64>()
        ));
    }
    trains.trains = spikes.into_iter().enumerate().map(|(unit, times)| Train { unit, trial: 0, times }).collect();
    trains.table(options)
}
