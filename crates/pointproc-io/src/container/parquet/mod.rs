//! Parquet files, and folders of them.

mod arrow;
mod column;
mod folder;
mod guard;
mod meaning;
mod part;
mod periods;
mod rows;

use std::path::Path;

use self::folder::{Folder, PartFile};
use self::part::{Leaf, Part};
use self::rows::{Plan, Reader};
use super::variables::{some_of, timeliest, timeliness};
use crate::error::quoted;
use crate::table::{Hints, Table};
use crate::{Cause, ReadOptions};

/// The name of the column that numbers the lists, if nothing else labels them.
const ROW_NUMBERS: &str = "trial";

/// The column of lists that holds the times, if the times are not in a plain column.
fn list_of_times(leaves: &[Leaf], options: &ReadOptions) -> Result<Option<usize>, Cause> {
    if let Some(given) = options.time.as_deref().and_then(|given| leaves.iter().position(|leaf| leaf.name == given)) {
        return Ok(leaves[given].is_list.then_some(given));
    }
    let is_ignored =
        |leaf: &Leaf| options.ignore.iter().flat_map(|names| names.split(',')).any(|name| name == leaf.name);
    let numeric = || leaves.iter().enumerate().filter(|(_, leaf)| leaf.is_numeric() && !is_ignored(leaf));
    let is_dated = |leaf: &Leaf| leaf.meaning.as_ref().is_ok_and(|meaning| meaning.is_dated());
    let mut suspects = timeliest(numeric(), |(_, leaf)| &leaf.name);
    // Dates that are stored as text are known by their name alone.
    let has_plain_times =
        leaves.iter().any(|leaf| !leaf.is_list && (is_dated(leaf) || timeliness(&leaf.name).is_some()));
    if suspects.is_empty() && !has_plain_times {
        let has_fractions = numeric().any(|(_, leaf)| !leaf.is_list && leaf.has_fractions());
        suspects = numeric().filter(|(_, leaf)| leaf.is_list && !has_fractions).collect();
    }
    match suspects[..] {
        _ if suspects.is_empty() || suspects.iter().any(|(_, leaf)| !leaf.is_list) => Ok(None),
        [(only, _)] => Ok(Some(only)),
        _ => Err(Cause::Ambiguous(format!(
            "the times could be in the lists of column {}; choose one with --time",
            some_of(suspects.iter().map(|(_, leaf)| &leaf.name))
        ))),
    }
}

/// Whether a name says whose a list of times is.
fn is_label(name: &str) -> bool {
    let name = name.to_lowercase();
    let words = ["trial", "neuron", "channel", "unit", "cluster", "cell", "machine", "system", "subject"];
    name == "id"
        || words.iter().any(|word| name.strip_prefix(word).is_some_and(|rest| ["", "_id", "id"].contains(&rest)))
}

/// `file` is the first part if there are `later` ones.
fn table(
    first: Part,
    file: Option<PartFile>,
    later: Vec<PartFile>,
    mut hints: Hints,
    options: &ReadOptions,
) -> Result<Table<'static>, Cause> {
    let mut names: Vec<String> = first.leaves.iter().map(|leaf| leaf.name.clone()).collect();
    let keys = file.iter().flat_map(|file| &file.keys).map(|(key, _)| key);
    for key in keys.chain(first.index.as_ref().map(|index| &index.name)) {
        if !names.contains(key) {
            names.push(key.clone());
        }
    }
    let unrolled = list_of_times(&first.leaves, options)?;
    let has_labels = names.iter().any(|name| is_label(name))
        || [&options.trial, &options.channel]
            .iter()
            .any(|given| given.as_deref().is_some_and(|name| name != ROW_NUMBERS));
    let mut rows: usize = (0..first.groups()).fold(0, |rows, group| rows.saturating_add(first.rows(group)));
    let numbers_rows = unrolled.is_some() && !has_labels && (rows > 1 || !later.is_empty());
    if let Some(column) = unrolled {
        let whose = if numbers_rows { ", and each list as one trial. --channel trial makes them channels" } else { "" };
        hints.notes.push(format!("Read each item of the lists in '{}' as one row{whose}.", quoted(&names[column])));
        hints.time = unrolled;
    }
    if numbers_rows {
        for part in &later {
            let part = part.open()?;
            rows = (0..part.groups()).fold(rows, |rows, group| rows.saturating_add(part.rows(group)));
        }
        names.push(ROW_NUMBERS.into());
        let counted = if options.channel.is_some() { "channels" } else { "trials" };
        hints.settings.push((counted.into(), rows.to_string()));
    }
    if first.leaves.iter().any(|leaf| leaf.meaning.as_ref().is_ok_and(|meaning| meaning.is_duration())) {
        hints.notes.push("Read durations as seconds.".into());
    }
    let is_named_by =
        |texts: &[String], name: &str| texts.iter().flat_map(|text| text.split(',')).any(|given| given == name);
    // An ignored column may still be one that --where selects on.
    let is_ignored = |column: &usize| is_named_by(&options.ignore, &names[*column]) && options.conditions.is_empty();
    let ignored: Vec<usize> = (0..names.len()).filter(is_ignored).filter(|&column| unrolled != Some(column)).collect();
    let header = Some(names.clone());
    let reader = Reader::new(Plan { names, unrolled, numbers_rows }, first, file, later, &ignored);
    Table::new(Box::new(reader), Hints { header, bare: true, ..hints })
}

pub(super) fn of_bytes(bytes: Vec<u8>, options: &ReadOptions) -> Result<Table<'static>, Cause> {
    table(Part::open(bytes::Bytes::from(bytes))?, None, Vec::new(), Hints::default(), options)
}

pub(super) fn of_file(path: &Path, options: &ReadOptions) -> Result<Table<'static>, Cause> {
    table(Part::open(std::fs::File::open(path)?)?, None, Vec::new(), Hints::default(), options)
}

/// The one table that the Parquet files in a folder make, if it holds any.
pub(super) fn of_folder(path: &Path, options: &ReadOptions) -> Result<Option<Table<'static>>, Cause> {
    let Folder { mut parts, others } = Folder::read(path)?;
    if parts.is_empty() {
        return Ok(None);
    }
    let mut hints = Hints::default();
    hints
        .notes
        .push(format!("Read {} Parquet file(s) as one table. Its rows are numbered through them all.", parts.len()));
    if !others.is_empty() {
        hints.notes.push(format!("Passed over {}, which are no Parquet files.", some_of(others)));
    }
    let file = parts.remove(0);
    table(file.open()?, Some(file), parts, hints, options).map(Some)
}
