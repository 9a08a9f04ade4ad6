//! The file of `--windows`: rows of start, end and perhaps trial.

use crate::options::Wanted;
use std::path::Path;

use super::records::Records;
use crate::cells::text::decode;
use crate::error::quoted;
use crate::table::{Row, Table};
use crate::{Cause, ReadOptions, container};

/// One stretch of observation, and the label of its trial.
pub(super) struct Stretch {
    pub(super) ends: [f64; 2],
    pub(super) trial: Option<String>,
}

fn rows(mut table: Table, records: &Records) -> Result<Vec<Stretch>, Cause> {
    let named = |words: &[&str]| {
        (0..table.width()).find(|&column| table.stem(column).split('_').any(|word| words.contains(&word)))
    };
    let start = named(&["start", "tstart", "from", "begin", "on", "open", "entry"]);
    let end = named(&["end", "stop", "tstop", "to", "off", "close", "exit"]);
    let filled: Vec<usize> =
        (0..table.width()).filter(|&column| table.name(column).is_none_or(|name| !name.is_empty())).collect();
    let (start, end) = match (start.zip(end), &filled[..]) {
        (Some(ends), _) => ends,
        (None, &[start, end] | &[start, end, _]) => (start, end),
        _ => return Err(Cause::Format("it needs the columns start and end, and perhaps trial".into())),
    };
    let own = records.columns.iter().find(|column| column.role == Some("trial"));
    let trial = own
        .and_then(|column| table.named(&[&column.name.to_lowercase()]))
        .or(table.named(&["trial", "unit", "id", "system"]));
    let third = filled.iter().copied().find(|column| ![start, end].contains(column));
    let trial = trial.or(third.filter(|_| filled.len() == 3 && own.is_some()));
    let mut stretches = Vec::new();
    let mut row = Row::default();
    while table.next(&mut row)? {
        let fault = |column: usize, fault: &str| {
            let value = quoted(&decode(row.cell(column)));
            Cause::Format(format!("row {}, column {}: '{value}' {fault}; correct it", row.number, table.label(column)))
        };
        let time = |column: usize| {
            records.clock.place(row.cell(column)).ok_or_else(|| fault(column, "is not a time like those of the events"))
        };
        let ends = [time(start)?, time(end)?];
        if ends[1] < ends[0] {
            return Err(fault(end, "is before the row's start"));
        }
        stretches.push(Stretch { ends, trial: trial.map(|column| decode(row.cell(column)).into_owned()) });
    }
    if stretches.is_empty() { Err(Cause::Format("it holds no window".into())) } else { Ok(stretches) }
}

pub(super) fn read(path: &Path, records: &Records, options: &ReadOptions) -> Result<Vec<Stretch>, Cause> {
    let mut plain = ReadOptions::new().stand_ins(options.stand_ins.clone());
    plain.decimal = options.decimal;
    // Naming a column says that a line like 1,5 is two numbers.
    let stretches = container::with_table(path, &plain.time("1"), Wanted::Trials, |table| rows(table, records));
    stretches.map_err(|error| Cause::Option(format!("--windows {error}")))
}

/// The stretches in which all the channels were observed, if their container says when each was.
pub(super) fn of_channels(records: &mut Records) -> Result<Option<Vec<Stretch>>, Cause> {
    let present = records.watched.iter().filter(|own| !own.1.is_empty() && records.channels.names.contains(&own.0));
    let all: Vec<&Vec<[f64; 2]>> = present.map(|own| &own.1).collect();
    let Some(mut shared) = all.first().map(|&first| first.clone()) else { return Ok(None) };
    let are_alike = all.iter().all(|&own| *own == shared);
    for own in all.iter().filter(|_| !are_alike) {
        let overlaps = shared.iter().flat_map(|a| own.iter().map(move |b| [a[0].max(b[0]), a[1].min(b[1])]));
        shared = overlaps.filter(|ends| ends[1] > ends[0]).collect();
    }
    if shared.is_empty() {
        let fault =
            "there is no time at which all its units were observed; select some with --where, or give --windows";
        return Err(Cause::Option(fault.into()));
    }
    if !are_alike {
        let note = "Warning: the units were observed at different times, and only the time that all share is used. Select \
                    units with --where to keep more.";
        records.notes.push(note.into());
    }
    let origin = records.clock.origin();
    Ok(Some(shared.into_iter().map(|ends| Stretch { ends: ends.map(|end| end - origin), trial: None }).collect()))
}
