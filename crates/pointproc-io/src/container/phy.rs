//! The folder that Kilosort writes and phy curates.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::npy::Array;
use super::trains::{Train, Trains};
use crate::cells::numbers;
use crate::error::limit;
use crate::table::{Row, Table};
use crate::{Cause, Decimal, ReadOptions};

const TIMES: &str = "spike_times.npy";

/// The files that describe the clusters. The earlier one's word holds.
const LABELS: [&str; 4] = ["cluster_group.tsv", "cluster_info.tsv", "cluster_KSLabel.tsv", "cluster_groups.csv"];

/// Whether `path` is the file of times of such a folder.
fn is_part(path: &Path) -> bool {
    let is_beside = |name: &str| path.with_file_name(name).is_file();
    path.file_name().is_some_and(|name| name == TIMES)
        && (is_beside("spike_clusters.npy") || is_beside("spike_templates.npy"))
}

fn array(folder: &Path, name: &str) -> Result<Vec<f64>, Cause> {
    let read = || {
        let mut array = Array::open(Box::new(std::fs::File::open(folder.join(name))?))?;
        let mut values = Vec::new();
        let mut row = Row::default();
        for number in 1..=array.length {
            row.reset(number);
            array.extend(&mut row)?;
            let value =
                numbers::number(row.cell(0), Decimal::Point).filter(|value| value.is_finite() && row.len() == 1);
            values.try_reserve(1).map_err(|_| Cause::Memory)?;
            values.push(value.ok_or_else(|| Cause::Format(format!("row {number} is not one finite number")))?);
        }
        Ok(values)
    };
    read().map_err(|cause: Cause| Cause::Format(format!("{name}: {cause}")))
}

fn text(folder: &Path, name: &str) -> Option<String> {
    let bytes = super::whole(std::fs::File::open(folder.join(name)).ok()?).ok()?;
    Some(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned())
}

/// The number that `params.py` assigns to `sample_rate`. The file is only read as text.
fn sample_rate(parameters: &str) -> Option<f64> {
    let mut assignments = parameters.lines().filter_map(|line| line.split('#').next()?.split_once('='));
    let value = assignments.rfind(|(name, _)| name.trim() == "sample_rate")?.1.trim();
    let bare = value.strip_suffix(')').and_then(|call| call.split_once('(')).filter(|call| call.0.contains("float"));
    bare.map_or(value, |call| call.1).replace('_', "").parse().ok().filter(|rate: &f64| rate.is_finite() && *rate > 0.0)
}

/// Each column of the files of labels, with its value for each of the clusters.
fn properties(folder: &Path, clusters: &[String]) -> Vec<(String, Vec<String>)> {
    let mut all: Vec<(String, Vec<String>)> = Vec::new();
    for text in LABELS.iter().filter_map(|name| text(folder, name)) {
        let mut rows = text.lines().map(|line| line.split('\t').map(str::trim).collect::<Vec<_>>());
        let Some(header) = rows.next() else { continue };
        let by_cluster: HashMap<&str, Vec<&str>> = rows.map(|row| (row[0], row)).collect();
        for (column, name) in header.iter().enumerate().skip(1) {
            let value = |cluster: &String| {
                by_cluster.get(&**cluster).and_then(|row| row.get(column)).copied().unwrap_or_default().to_owned()
            };
            if all.iter().all(|known| known.0 != *name) {
                all.push(((*name).to_owned(), clusters.iter().map(value).collect()));
            }
        }
    }
    all
}

pub(super) fn table(folder: &Path, options: &ReadOptions) -> Result<Table<'static>, Cause> {
    let owners = ["spike_clusters.npy", "spike_templates.npy"].into_iter().find(|name| folder.join(name).is_file());
    let Some(owners) = owners.filter(|_| folder.join(TIMES).is_file()) else {
        let fault = "it is a folder, and not one of phy or Kilosort with spike_times.npy and spike_clusters.npy; name a file in it";
        return Err(Cause::Format(fault.into()));
    };
    let times = array(folder, TIMES)?;
    let clusters = array(folder, owners)?;
    if times.len() != clusters.len() {
        let [spikes, labels] = [times.len(), clusters.len()];
        return Err(Cause::Format(format!("{TIMES} has {spikes} spikes, but {owners} has {labels}; save them again")));
    }
    let rate = options.sample_rate.or_else(|| sample_rate(&text(folder, "params.py")?));
    let rate =
        rate.ok_or(Cause::Option("no params.py gives its sample_rate as a plain number; give --sample-rate".into()))?;
    let mut by_cluster: BTreeMap<i64, Vec<f64>> = BTreeMap::new();
    for (time, cluster) in times.into_iter().zip(clusters) {
        by_cluster.entry(cluster as i64).or_default().push(time);
        crate::error::within(by_cluster.len(), limit::CHANNELS, "channels")?;
    }
    let labels: Vec<String> = by_cluster.keys().map(i64::to_string).collect();
    let mut trains = Trains {
        trains: by_cluster.into_values().enumerate().map(|(unit, times)| Train { unit, trial: 0, times }).collect(),
        names: ["spike_times".into(), "cluster_id".into()],
        properties: properties(folder, &labels),
        labels,
        ..Trains::default()
    };
    trains.hints.sample_rate = Some(rate);
    trains.hints.notes.push(format!("Turned samples into seconds, at {rate} a second."));
    trains.table(options)
}

/// Adds a warning to the `table` of one file, if that is part of a sorter's folder.
pub(super) fn warn_of_part<'a>(mut table: Table<'a>, path: &Path) -> Table<'a> {
    if is_part(path) {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new(".")).display();
        table.hints.notes.push(format!(
            "Warning: this is part of a phy or Kilosort folder, and holds the sample numbers of all units mixed together. \
             Name the folder, {folder}, to read units and seconds."
        ));
    }
    table
}
