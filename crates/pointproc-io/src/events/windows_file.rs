//! The file of `--windows`: rows of start, end and perhaps trial.

use std::path::Path;

use super::records::Records;
use crate::cells::text::decode;
use crate::error::quoted;
use crate::table::Row;
use crate::{Cause, ReadError, ReadOptions, container};

/// One stretch of observation, and the label of its trial.
pub(super) struct Stretch {
    pub(super) ends: [f64; 2],
    pub(super) trial: Option<String>,
}

fn rows(input: impl std::io::Read, records: &Records, options: &ReadOptions) -> Result<Vec<Stretch>, Cause> {
    let mut plain = ReadOptions::new();
    plain.decimal = options.decimal;
    // Naming a column says that a line like 1,5 is two numbers.
    let mut table = container::table(input, &plain.time("1"))?;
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
    let read = || {
        let (input, name) = container::open(path)?;
        rows(input, records, options).map_err(|cause| ReadError::new(&name, cause))
    };
    read().map_err(|error| Cause::Option(format!("--windows {error}")))
}
