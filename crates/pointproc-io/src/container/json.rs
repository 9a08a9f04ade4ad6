//! JSON and JSON Lines, in the shapes that pandas, R and point-process packages write.
//!
//! Long numbers are passed on as written, so that timestamps keep their digits.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::value::RawValue;

use crate::cells::dates;
use crate::error::{quoted, within};
use crate::table::{Held, Hints, Row, Table};
use crate::{Cause, Layout};

type Value<'a> = &'a RawValue;
type Record<'a> = BTreeMap<String, Value<'a>>;

/// Objects inside a record are opened to this depth.
const DEPTH: usize = 4;

fn broken(error: serde_json::Error) -> Cause {
    if error.is_eof() {
        return Cause::cut_short("JSON");
    }
    Cause::Format(format!("it is not JSON that holds times, lists or records: {error}"))
}

fn parse<'a, T: serde::Deserialize<'a>>(value: Value<'a>) -> Result<T, Cause> {
    serde_json::from_str(value.get()).map_err(broken)
}

fn is_list(value: Value) -> bool {
    value.get().starts_with('[')
}

fn is_object(value: Value) -> bool {
    value.get().starts_with('{')
}

/// Whether a list's first item opens with `bracket`.
fn holds(list: Value, bracket: char) -> bool {
    list.get().strip_prefix('[').is_some_and(|inside| inside.trim_start().starts_with(bracket))
}

fn push(row: &mut Row, value: Option<Value>) -> Result<(), Cause> {
    let Some(value) = value.filter(|value| value.get() != "null") else { return row.push(b"") };
    match (value.get(), fast_float2::parse::<f64, _>(value.get())) {
        (text, _) if text.starts_with('"') => row.push(parse::<String>(value)?.as_bytes()),
        (text, Ok(number)) if number.abs() < 1e8 || text.len() < 16 => row.push_number(number),
        (text, _) => row.push(text.as_bytes()),
    }
}

/// A record's fields, with those of the objects inside it named `outer.inner`.
fn flatten<'a>(value: Value<'a>, prefix: &str, depth: usize, fields: &mut Record<'a>) -> Result<(), Cause> {
    for (name, inner) in parse::<Record>(value)? {
        if is_object(inner) && depth < DEPTH {
            flatten(inner, &format!("{prefix}{name}."), depth + 1, fields)?;
        } else {
            fields.insert(if prefix.is_empty() { name } else { format!("{prefix}{name}") }, inner);
        }
    }
    Ok(())
}

fn fields(value: Value) -> Result<Record, Cause> {
    let mut fields = Record::new();
    flatten(value, "", 0, &mut fields).map(|()| fields)
}

/// The field that makes a record a whole sequence of events, and not one.
fn sequence_field(record: &Record) -> Option<String> {
    let is_timely = |name: &str| {
        ["time", "spike", "arrival"].iter().any(|word| name.contains(word)) || name == "t" || name == "events"
    };
    let is_a_time = |(name, value): (&String, &Value)| {
        !is_list(value)
            && (matches!(&**name, "time" | "timestamp")
                || parse::<String>(value).is_ok_and(|text| dates::parse(&text).is_some()))
    };
    let found =
        record.iter().find(|(name, value)| is_list(value) && !holds(value, '{') && is_timely(&name.to_lowercase()))?;
    (!record.iter().any(is_a_time)).then(|| found.0.clone())
}

/// The values of an object whose keys number them, in that order.
fn numbered<'a>(object: &Record<'a>) -> Option<Vec<Value<'a>>> {
    let mut items: Vec<(i64, Value)> =
        object.iter().map(|(key, &value)| Some((key.parse().ok()?, value))).collect::<Option<_>>()?;
    items.sort_by_key(|item| item.0);
    Some(items.into_iter().map(|item| item.1).collect())
}

#[derive(Default)]
struct Builder {
    held: Held,
    row: Row,
    hints: Hints,
}

impl Builder {
    fn add<'a>(&mut self, labels: &[&str], values: impl IntoIterator<Item = Option<Value<'a>>>) -> Result<(), Cause> {
        self.row.reset(self.held.len() as u64 + 1);
        labels.iter().try_for_each(|label| self.row.push(label.as_bytes()))?;
        values.into_iter().try_for_each(|value| push(&mut self.row, value))?;
        self.held.add(&self.row)
    }

    /// Records, in groups that are trials if there are several.
    fn records(&mut self, groups: &[Vec<Value>]) -> Result<(), Cause> {
        let mut names = BTreeSet::new();
        let mut sequence = None;
        for &record in groups.iter().flatten() {
            let record = fields(record)?;
            sequence = if names.is_empty() { sequence_field(&record) } else { sequence };
            names.extend(record.into_keys());
            within(names.len(), 10_000, "keys in its records")?;
        }
        let is_labelled = |name: &String| ["trial", "neuron", "channel", "unit", "id"].contains(&&**name);
        let adds_trial = groups.len() > 1 || (sequence.is_some() && !names.iter().any(is_labelled));
        let mut trials = 0;
        for group in groups {
            trials += usize::from(sequence.is_none());
            for &record in group {
                let record = fields(record)?;
                trials += usize::from(sequence.is_some());
                let label = trials.to_string();
                let labels = Vec::from_iter(adds_trial.then_some(&*label));
                match &sequence {
                    None => self.add(&labels, names.iter().map(|name| record.get(name).copied()))?,
                    Some(times) => self.sequence(&labels, &record, &names, times)?,
                }
            }
        }
        self.hints.settings.extend(adds_trial.then(|| ("trials".to_owned(), trials.to_string())));
        self.hints.header = Some(adds_trial.then(|| "trial".to_owned()).into_iter().chain(names).collect());
        Ok(())
    }

    /// A row for each time of a record. Lists of the same length run along with the times.
    fn sequence(
        &mut self,
        labels: &[&str],
        record: &Record,
        names: &BTreeSet<String>,
        times: &str,
    ) -> Result<(), Cause> {
        let items = |name: &str| {
            record.get(name).filter(|value| is_list(value)).map(|value| parse::<Vec<Value>>(value)).transpose()
        };
        let count = items(times)?.map_or(0, |list| list.len());
        let lists = names.iter().map(|name| items(name)).collect::<Result<Vec<_>, _>>()?;
        for index in 0..count {
            let cell = |(name, list): (&String, &Option<Vec<_>>)| match list {
                Some(list) => list.get(index).copied().filter(|_| list.len() == count),
                None => record.get(name).copied(),
            };
            self.add(labels, names.iter().zip(&lists).map(cell))?;
        }
        Ok(())
    }

    /// Lists of times inside lists. The outer ones have the `labels`, and the inner ones are numbered.
    fn trains(&mut self, labels: Vec<String>, outer: &[Value], roles: [&str; 2]) -> Result<(), Cause> {
        let mut most = 0;
        for (label, &inner) in labels.iter().zip(outer) {
            let trains: Vec<Vec<Value>> = parse(inner)?;
            most = most.max(trains.len());
            for (number, train) in (1..).map(|number: usize| number.to_string()).zip(trains) {
                train.into_iter().try_for_each(|time| self.add(&[label, &number], [Some(time)]))?;
            }
        }
        self.hints.header = Some(vec![roles[0].into(), roles[1].into(), "time".into()]);
        self.hints.settings.push((format!("{}s", roles[0]), outer.len().to_string()));
        self.hints.settings.push((format!("{}s", roles[1]), most.to_string()));
        self.hints.notes.push(format!("Took the outer lists as {}s, and the inner ones as {}s.", roles[0], roles[1]));
        Ok(())
    }

    fn list(&mut self, items: Vec<Value>) -> Result<(), Cause> {
        match items.first() {
            Some(first) if is_object(first) => self.records(&[items]),
            _ if items.iter().any(|item| holds(item, '{')) => {
                self.records(&items.into_iter().map(parse).collect::<Result<Vec<_>, _>>()?)
            }
            _ if items.iter().any(|item| holds(item, '[')) => {
                self.trains((1..=items.len()).map(|number| number.to_string()).collect(), &items, ["trial", "channel"])
            }
            Some(first) if is_list(first) => {
                self.hints.layout = self.hints.header.is_none().then_some(Layout::TrialRows);
                items.into_iter().try_for_each(|item| self.add(&[], parse::<Vec<Value>>(item)?.into_iter().map(Some)))
            }
            _ => items.into_iter().try_for_each(|item| self.add(&[], [Some(item)])),
        }
    }

    fn columns(&mut self, names: Vec<String>, columns: &[Vec<Value>]) -> Result<(), Cause> {
        self.hints.header = Some(names);
        let length = columns.iter().map(Vec::len).max().unwrap_or(0);
        (0..length).try_for_each(|index| self.add(&[], columns.iter().map(|column| column.get(index).copied())))
    }

    /// An object that holds no list: rows or columns by their index.
    fn indexed(&mut self, object: &Record) -> Result<(), Cause> {
        let by_index = object.values().map(|&value| numbered(&parse(value).ok()?));
        if let Some(columns) = by_index.collect::<Option<Vec<_>>>() {
            return self.columns(object.keys().cloned().collect(), &columns);
        }
        let rows = numbered(object)
            .or_else(|| object.values().all(|value| is_object(value)).then(|| object.values().copied().collect()));
        self.list(rows.ok_or(Cause::NoEvents(", for its object holds no list"))?)
    }

    fn object(&mut self, mut object: Record) -> Result<(), Cause> {
        // pandas' split and table forms.
        if let Some(&data) = object
            .get("data")
            .filter(|data| is_list(data) && (object.contains_key("columns") || object.contains_key("index")))
        {
            let names: Option<Vec<Value>> = object.get("columns").map(|names| parse(names)).transpose()?;
            self.hints.header =
                names.map(|names| names.iter().map(|name| name.get().trim_matches('"').to_owned()).collect());
            return self.list(parse(data)?);
        }
        if !object.values().any(|value| is_list(value)) {
            return self.indexed(&object);
        }
        let has_records = object.values().any(|value| holds(value, '{'));
        object.retain(|name, value| {
            let is_data = if has_records { holds(value, '{') } else { is_list(value) };
            self.hints
                .notes
                .extend((!is_data).then(|| format!("Ignored the entry '{}', which holds no events.", quoted(name))));
            is_data
        });
        let lists: Vec<Value> = object.values().copied().collect();
        match (&lists[..], lists.iter().any(|list| holds(list, '['))) {
            (&[only], is_nested) if is_nested || has_records => self.list(parse(only)?),
            _ if has_records => {
                Err(Cause::Ambiguous("it holds several lists of records; save the one with the events alone".into()))
            }
            (_, true) => self.trains(object.into_keys().collect(), &lists, ["channel", "trial"]),
            _ => self
                .columns(object.into_keys().collect(), &lists.into_iter().map(parse).collect::<Result<Vec<_>, _>>()?),
        }
    }
}

pub(super) fn table(bytes: &[u8]) -> Result<Table<'static>, Cause> {
    let text = crate::cells::text::decode(bytes);
    let values: Vec<Value> =
        serde_json::Deserializer::from_str(&text).into_iter().collect::<Result<_, _>>().map_err(broken)?;
    let mut builder = Builder::default();
    match values[..] {
        [only] if is_object(only) => builder.object(parse(only)?)?,
        [only] => builder.list(parse(only)?)?,
        _ => builder.list(values)?,
    }
    Table::new(Box::new(builder.held), Hints { bare: true, ..builder.hints })
}
