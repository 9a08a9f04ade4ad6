//! When the events could be seen at all, as their container says: NWB's `obs_intervals` and `invalid_times`.

use super::records::Records;
use crate::Cause;

/// The same times as rising stretches that do not overlap.
fn merged(stretches: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let mut sorted: Vec<[f64; 2]> = stretches.iter().copied().filter(|[from, to]| to > from).collect();
    sorted.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let mut merged: Vec<[f64; 2]> = Vec::new();
    for [from, to] in sorted {
        match merged.last_mut() {
            Some([_, end]) if from <= *end => *end = end.max(to),
            _ => merged.push([from, to]),
        }
    }
    merged
}

/// All other times.
fn complement(stretches: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let ends = [&[f64::NEG_INFINITY], merged(stretches).as_flattened(), &[f64::INFINITY]].concat();
    ends.as_chunks().0.iter().copied().filter(|[from, to]| to > from).collect()
}

/// The parts of `stretches` that lie in `cover`, whose stretches rise and do not overlap.
pub(super) fn within(stretches: &[[f64; 2]], cover: &[[f64; 2]]) -> Vec<[f64; 2]> {
    let mut parts = Vec::new();
    for &[from, to] in stretches {
        let later = &cover[cover.partition_point(|[_, end]| *end <= from)..];
        parts.extend(
            later.iter().take_while(|[start, _]| *start < to).map(|[start, end]| [start.max(from), end.min(to)]),
        );
    }
    parts.retain(|[from, to]| to > from);
    parts
}

/// The stretches in which all the channels were observed, if the container says. Beside `--windows` they may be none.
fn shared_by_channels(records: &mut Records, has_windows: bool) -> Result<Option<Vec<[f64; 2]>>, Cause> {
    let coverage = &records.coverage;
    let (unknown, known): (Vec<_>, Vec<_>) =
        coverage.of_units.iter().map(|(_, own)| own).partition(|own| own.is_empty());
    let all: Vec<Vec<[f64; 2]>> = known.into_iter().chain(&coverage.everywhere).map(|own| merged(own)).collect();
    records.note_count(unknown.len(), "unit(s) have no obs_intervals, and are taken to have been observed throughout");
    let Some(first) = all.first() else { return Ok(None) };
    let shared = all.iter().fold(first.clone(), |shared, own| within(&shared, own));
    let warning = match (shared.is_empty(), has_windows) {
        (true, false) => {
            let fault = "there is no time at which all its units were observed; select some with --where";
            return Err(Cause::Option(fault.into()));
        }
        (true, true) => {
            "Warning: there is no time at which all the units were observed. The windows are used as given, so a unit counts \
             as silent where it was not observed. Select units with --where."
        }
        _ if all.iter().all(|own| own == first) => return Ok(Some(shared)),
        _ => {
            "Warning: the units were observed at different times, and only the time that all share is used. Select units with \
             --where to keep more."
        }
    };
    records.notes.push(warning.into());
    Ok(Some(shared).filter(|shared| !shared.is_empty()))
}

/// What the container says of the time under observation, measured from the clock's origin.
pub(super) struct Observation {
    /// The windows of the one recording, if `--windows` gives none.
    pub(super) windows: Option<Vec<[f64; 2]>>,
    /// The times to which any window is cut.
    pub(super) cover: Option<Vec<[f64; 2]>>,
}

pub(super) fn observation(records: &mut Records, has_windows: bool) -> Result<Observation, Cause> {
    let shared = shared_by_channels(records, has_windows)?;
    let invalid = merged(&records.coverage.invalid);
    records.note_count(invalid.len(), "stretch(es) that the file marks as invalid are left out");
    let valid = (!invalid.is_empty()).then(|| complement(&invalid));
    let (windows, cover) = match (shared, valid) {
        (Some(shared), Some(valid)) if has_windows => (None, Some(within(&shared, &valid))),
        (Some(shared), None) if has_windows => (None, Some(shared)),
        both => both,
    };
    let origin = records.clock.origin();
    let moved = |stretches: Vec<[f64; 2]>| stretches.into_iter().map(|ends| ends.map(|end| end - origin)).collect();
    Ok(Observation { windows: windows.map(moved), cover: cover.map(moved) })
}
