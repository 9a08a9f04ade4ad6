//! JSON: a list of times, a list of lists, a list of records, or an object that holds such lists.
//!
//! Values are passed on as written, so that long timestamps keep their digits.

use std::collections::BTreeMap;

use serde_json::value::RawValue;

use crate::table::{Hints, Row, Table};
use crate::{Cause, Layout};

fn parse<'a, T: serde::Deserialize<'a>>(text: &'a str) -> Result<T, Cause> {
    serde_json::from_str(text)
        .map_err(|error| Cause::Format(format!("it is not a JSON list of times, of lists or of records: {error}")))
}

fn push(row: &mut Row, value: Option<&RawValue>) -> Result<(), Cause> {
    match value.map_or("null", RawValue::get) {
        "null" => row.push(b""),
        text if text.starts_with('"') => row.push(parse::<String>(text)?.as_bytes()),
        text => row.push(text.as_bytes()),
    }
}

pub(super) fn table(bytes: &[u8]) -> Result<Table<'static>, Cause> {
    let (text, mut hints) = (
        crate::cells::text::decode(bytes).into_owned(),
        Hints { machine_numbers: true, bare: true, ..Hints::default() },
    );
    let owned = |text: &str| parse::<Vec<Box<RawValue>>>(text);
    let mut columns: Vec<Vec<Box<RawValue>>> = Vec::new();
    if text.trim_start().starts_with('{') {
        let mut lists: BTreeMap<String, &RawValue> = parse(&text)?;
        lists.retain(|name, value| {
            let is_list = value.get().starts_with('[');
            hints.notes.extend(
                (!is_list).then(|| format!("Ignored the entry '{}', which is no list.", crate::error::quoted(name))),
            );
            is_list
        });
        columns = lists.values().map(|list| owned(list.get())).collect::<Result<_, _>>()?;
        hints.header = Some(lists.into_keys().collect());
    } else {
        columns.push(owned(&text)?);
    }
    let nested = columns
        .first()
        .and_then(|items| items.first())
        .filter(|_| columns.len() == 1)
        .and_then(|item| item.get().bytes().next());
    if nested == Some(b'[') {
        (hints.header, hints.layout) = (None, Some(Layout::TrialRows));
    } else if nested == Some(b'{') {
        let mut names = std::collections::BTreeSet::new();
        for record in columns[0].iter().take(5000) {
            names.extend(parse::<BTreeMap<String, &RawValue>>(record.get())?.into_keys());
        }
        hints.header = Some(names.into_iter().collect());
    }
    let (names, length, mut index) =
        (hints.header.clone().unwrap_or_default(), columns.iter().map(Vec::len).max().unwrap_or(0), 0);
    let rows = move |row: &mut Row| {
        if index == length {
            return Ok(false);
        }
        row.reset(index as u64 + 1);
        match nested {
            Some(b'[') => parse::<Vec<&RawValue>>(columns[0][index].get())?
                .into_iter()
                .try_for_each(|value| push(row, Some(value)))?,
            Some(b'{') => {
                let record: BTreeMap<String, &RawValue> = parse(columns[0][index].get())?;
                names.iter().try_for_each(|name| push(row, record.get(name).copied()))?;
            }
            _ => columns.iter().try_for_each(|column| push(row, column.get(index).map(AsRef::as_ref)))?,
        }
        index += 1;
        Ok(true)
    };
    Table::new(Box::new(rows), hints)
}
