//! The folder that Kilosort writes and phy curates.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::lines::fields;
use super::npy::Array;
use super::trains::{Train, Trains};
use super::variables::some_of;
use crate::cells::numbers;
use crate::error::limit;
use crate::table::{Hints, Row, Table};
use crate::{Cause, Decimal, ReadOptions};

/// The files that describe the clusters and whose word holds over any other's, the earlier one's first.
const LABELS: [&str; 4] = ["cluster_group.tsv", "cluster_info.tsv", "cluster_KSLabel.tsv", "cluster_groups.csv"];

/// The files of a sorter's folder.
struct Files {
    times: String,
    clusters: String,
    /// Whether the times are seconds, as in the ALF naming of the International Brain Laboratory, and not samples.
    are_seconds: bool,
}

/// The names in a folder, in order.
fn names(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let mut names: Vec<String> = entries.filter_map(|entry| entry.file_name().into_string().ok()).collect();
    names.sort();
    names
}

impl Files {
    fn of(folder: &Path) -> Option<Self> {
        let names = names(folder);
        // ALF, whose names have a dot of their own, lets a label or an id stand before the extension.
        let named = |stem: &&str| {
            let mut labelled =
                names.iter().filter(|name| name.starts_with(&format!("{stem}.")) && name.ends_with(".npy"));
            let only = labelled.next().filter(|_| stem.contains('.') && labelled.next().is_none());
            names.iter().find(|name| name.strip_suffix(".npy") == Some(stem)).or(only)
        };
        let find = |stems: &[&str]| stems.iter().find_map(named).cloned();
        let samples = find(&["spike_times"]);
        Some(Self {
            are_seconds: samples.is_none(),
            times: samples.or_else(|| find(&["spikes.times"]))?,
            clusters: find(&["spike_clusters", "spikes.clusters", "spike_templates", "spikes.templates"])?,
        })
    }
}

pub(super) fn is_folder(folder: &Path) -> bool {
    Files::of(folder).is_some()
}

/// Whether `path` is the file of times of such a folder.
fn is_part(path: &Path, folder: &Path) -> bool {
    let name = path.file_name().and_then(|name| name.to_str()).filter(|name| name.starts_with("spike"));
    name.is_some_and(|name| Files::of(folder).is_some_and(|files| files.times == name))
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

/// Each column of the tables of clusters, with its value for each of the `clusters`. Phy takes in any such table.
fn properties(folder: &Path, clusters: &[String], notes: &mut Vec<String>) -> Vec<(String, Vec<String>)> {
    let is_table = |name: &String| (name.ends_with(".tsv") || name.ends_with(".csv")) && !LABELS.contains(&&**name);
    let files = LABELS.map(String::from).into_iter().chain(names(folder).into_iter().filter(is_table));
    let mut all: Vec<(String, Vec<String>)> = Vec::new();
    let mut unread = Vec::new();
    for (text, file) in files.filter_map(|name| Some((text(folder, &name)?, name))) {
        let separator = if text.lines().next().is_some_and(|header| header.contains('\t')) { b'\t' } else { b',' };
        let mut rows = text.lines().map(|line| fields(line.as_bytes(), separator).texts());
        let header = rows.next().unwrap_or_default();
        let Some(id) = ["cluster_id", "id"].iter().find_map(|id| header.iter().position(|name| name == id)) else {
            unread.push(file);
            continue;
        };
        let by_cluster: HashMap<String, Vec<String>> =
            rows.filter_map(|row| Some((row.get(id)?.clone(), row))).collect();
        for (column, name) in header.iter().enumerate().filter(|&(column, _)| column != id) {
            let value =
                |cluster: &String| by_cluster.get(cluster).and_then(|row| row.get(column)).cloned().unwrap_or_default();
            if !name.is_empty() && all.iter().all(|(known, _)| known != name) {
                all.push((name.clone(), clusters.iter().map(value).collect()));
            }
        }
    }
    if !unread.is_empty() {
        notes.push(format!("Passed over {}, with no column cluster_id.", some_of(unread)));
    }
    let named =
        |wanted: &str| all.iter().position(|(name, values)| name == wanted && values.iter().any(|one| !one.is_empty()));
    if let (None, Some(place)) = (named("group"), named("KSLabel")) {
        let (_, labels) = all[place].clone();
        all.retain(|(name, _)| name != "group");
        all.insert(0, ("group".into(), labels));
        notes.push("The clusters were not curated, so their group is Kilosort's own label.".into());
    }
    all
}

pub(super) fn table(folder: &Path, options: &ReadOptions) -> Result<Table<'static>, Cause> {
    let files = Files::of(folder).ok_or(Cause::NoEvents(""))?;
    let times = array(folder, &files.times)?;
    let clusters = array(folder, &files.clusters)?;
    if times.len() != clusters.len() {
        let [spikes, labels] = [times.len(), clusters.len()];
        let Files { times, clusters, .. } = files;
        return Err(Cause::Format(format!(
            "{times} has {spikes} spikes, but {clusters} has {labels}; save them again"
        )));
    }
    let mut hints = Hints::default();
    if !files.are_seconds {
        let rate = options.sample_rate.or_else(|| sample_rate(&text(folder, "params.py")?));
        let rate = rate
            .ok_or(Cause::Option("no params.py gives its sample_rate as a plain number; give --sample-rate".into()))?;
        hints.sample_rate = Some(rate);
        hints.notes.push(format!("Turned samples into seconds, at {rate} a second."));
    } else if options.sample_rate.is_some() {
        return Err(Cause::Option(format!("{} holds seconds, so --sample-rate does not apply", files.times)));
    }
    let mut by_cluster: BTreeMap<i64, Vec<f64>> = BTreeMap::new();
    for (time, cluster) in times.into_iter().zip(clusters) {
        by_cluster.entry(cluster as i64).or_default().push(time);
        crate::error::within(by_cluster.len(), limit::CHANNELS, "channels")?;
    }
    let labels: Vec<String> = by_cluster.keys().map(i64::to_string).collect();
    let trains = Trains {
        trains: by_cluster.into_values().enumerate().map(|(unit, times)| Train { unit, trial: 0, times }).collect(),
        names: ["spike_times".into(), "cluster_id".into()],
        properties: properties(folder, &labels, &mut hints.notes),
        labels,
        hints,
        ..Trains::default()
    };
    trains.table(options)
}

/// Adds a warning to the `table` of one file, if that is part of a sorter's folder.
pub(super) fn warn_of_part<'a>(mut table: Table<'a>, path: &Path) -> Table<'a> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    if is_part(path, folder) {
        let folder = folder.display();
        table.hints.notes.push(format!(
            "Warning: this is part of a phy or Kilosort folder, and holds the spikes of all units mixed together. \
             Name the folder, {folder}, to read units and seconds."
        ));
    }
    table
}
