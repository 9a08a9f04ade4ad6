//! The rows of a table in one or more parts. Only the columns that are wanted are decoded, and a fault in one matters only
//! once it is known to be used.

use std::collections::{BTreeSet, HashSet, VecDeque};

use pointproc_models::internal::listed;

use super::column::Column;
use super::folder::PartFile;
use super::guard::guarded;
use super::meaning::Meaning;
use super::part::Part;
use crate::Cause;
use crate::container::variables::some_of;
use crate::error::quoted;
use crate::table::{Row, Rows};

/// The rows that are decoded at a time.
const BATCH: usize = 4096;

/// Where the cells of a column come from, in the present part.
enum Source {
    /// The column is not needed.
    Nothing,
    /// It is needed, and has yet to be looked for.
    Sought,
    /// A number that grows by a step with each stored row: pandas' index, or the label of each list.
    Range {
        first: i128,
        step: i128,
    },
    /// The name of a folder.
    Key(String),
    Leaf {
        place: usize,
        meaning: Meaning,
        is_list: bool,
        decoder: Option<Column>,
    },
    /// It holds something that cannot be read.
    Unsupported(String),
    Failed(String),
}

impl Source {
    /// `part` is the name of the part at fault, if there are several.
    fn failed(reason: &str, part: Option<&str>) -> Self {
        Self::Failed(part.map_or(reason.to_owned(), |part| format!("in {part}: {reason}")))
    }
}

/// Decodes the next `rows` of a leaf, and opens it first if they are the first of their group.
fn decode(part: &Part, group: usize, leaf: usize, decoder: &mut Option<Column>, rows: usize) -> Result<(), String> {
    let column = match decoder {
        Some(column) => column,
        None => decoder.insert(part.column(group, leaf)?),
    };
    if guarded(|| column.read(rows))? == rows { Ok(()) } else { Err("it has fewer rows than its file says".into()) }
}

/// What is fixed by the first part.
pub(super) struct Plan {
    pub(super) names: Vec<String>,
    /// The column of lists that gives a row for each of its items.
    pub(super) unrolled: Option<usize>,
    /// Whether the last column is the number of the stored row.
    pub(super) numbers_rows: bool,
}

pub(super) struct Reader {
    plan: Plan,
    part: Part,
    /// The present part's name, if there are several.
    part_name: Option<String>,
    later: VecDeque<PartFile>,
    sources: Vec<Source>,
    /// Whether it is known which columns are used.
    is_selected: bool,
    next_group: usize,
    left_in_group: usize,
    batch_rows: usize,
    row: usize,
    item: usize,
    stored_rows: u64,
    empty_lists: usize,
    /// The columns that the first part lacks.
    late_columns: BTreeSet<String>,
    notes: Vec<String>,
}

impl Reader {
    /// `ignored` are the columns that are never to be decoded.
    pub(super) fn new(plan: Plan, part: Part, file: Option<PartFile>, later: Vec<PartFile>, ignored: &[usize]) -> Self {
        let placeholder = |column: usize| match column {
            _ if ignored.contains(&column) => Source::Nothing,
            _ if plan.numbers_rows && column + 1 == plan.names.len() => Source::Range { first: 1, step: 1 },
            _ => Source::Sought,
        };
        let mut reader = Self {
            sources: (0..plan.names.len()).map(placeholder).collect(),
            plan,
            part,
            part_name: None,
            later: later.into(),
            is_selected: false,
            next_group: 0,
            left_in_group: 0,
            batch_rows: 0,
            row: 0,
            item: 0,
            stored_rows: 0,
            empty_lists: 0,
            late_columns: BTreeSet::new(),
            notes: Vec::new(),
        };
        reader.connect(file);
        reader
    }

    /// Finds each column that is still wanted in the present part, by its name.
    fn connect(&mut self, file: Option<PartFile>) {
        self.part_name = file.as_ref().map(|file| file.path.display().to_string());
        let keys = file.as_ref().map_or(&[][..], |file| &file.keys);
        let own = self.sources.len() - usize::from(self.plan.numbers_rows);
        for (column, source) in self.sources[..own].iter_mut().enumerate() {
            if matches!(source, Source::Nothing | Source::Unsupported(_) | Source::Failed(_)) {
                continue;
            }
            let name = &self.plan.names[column];
            let leaves = &self.part.leaves;
            // Two columns may share a name, so the same place is tried first.
            let same_place = leaves.get(column).filter(|leaf| leaf.name == *name).map(|_| column);
            let place = same_place.or_else(|| leaves.iter().position(|leaf| leaf.name == *name));
            *source = match (place, keys.iter().find(|(key, _)| key == name)) {
                (Some(place), _) => match &leaves[place].meaning {
                    Ok(_) if leaves[place].is_list && self.plan.unrolled.is_none() => {
                        Source::Unsupported("lists".into())
                    }
                    Ok(meaning) => {
                        Source::Leaf { place, meaning: meaning.clone(), is_list: leaves[place].is_list, decoder: None }
                    }
                    Err(content) => Source::Unsupported(content.clone()),
                },
                (None, Some((_, value))) => Source::Key(value.clone()),
                (None, None) => match self.part.index.as_ref().filter(|index| index.name == *name) {
                    Some(index) => {
                        let step = i128::from(index.step);
                        Source::Range { first: i128::from(index.start) - step * i128::from(self.stored_rows), step }
                    }
                    None => Source::failed("it is missing", self.part_name.as_deref()),
                },
            };
        }
        let names = self.part.leaves.iter().map(|leaf| &leaf.name).chain(keys.iter().map(|(key, _)| key));
        if self.part_name.is_some() {
            let known: HashSet<&String> = self.plan.names.iter().collect();
            self.late_columns.extend(names.filter(|name| !known.contains(name)).cloned());
        }
        self.next_group = 0;
    }

    /// Fails if one of the `columns` cannot be read.
    fn check(&self, columns: impl IntoIterator<Item = usize>) -> Result<(), Cause> {
        for column in columns {
            let name = quoted(&self.plan.names[column]);
            return Err(Cause::Format(match &self.sources[column] {
                Source::Unsupported(content) => {
                    format!(
                        "column '{name}' holds {}, which cannot be read here; convert it to plain values, or choose another",
                        quoted(content)
                    )
                }
                Source::Failed(reason) => {
                    format!("column '{name}' cannot be decoded ({reason}); save it again, or as CSV")
                }
                _ => continue,
            }));
        }
        Ok(())
    }

    /// Moves to the next group of rows, and says whether there was one.
    fn next_group(&mut self) -> Result<bool, Cause> {
        while self.next_group == self.part.groups() {
            let Some(file) = self.later.pop_front() else { return Ok(false) };
            self.part = file.open()?;
            self.connect(Some(file));
        }
        self.left_in_group = self.part.rows(self.next_group);
        self.next_group += 1;
        for source in &mut self.sources {
            if let Source::Leaf { decoder, .. } = source {
                *decoder = None;
            }
        }
        Ok(true)
    }

    /// Decodes the next batch, and says whether there was one.
    fn next_batch(&mut self) -> Result<bool, Cause> {
        while self.left_in_group == 0 {
            if !self.next_group()? {
                return Ok(false);
            }
        }
        let rows = self.left_in_group.min(BATCH);
        for source in &mut self.sources {
            let Source::Leaf { place, decoder, .. } = source else { continue };
            if let Err(reason) = decode(&self.part, self.next_group - 1, *place, decoder, rows) {
                *source = Source::failed(&reason, self.part_name.as_deref());
            }
        }
        // With nothing left to decode, only the file's own word would say how many rows there are.
        let has_values = self.sources.iter().any(|source| matches!(source, Source::Leaf { .. }));
        if self.is_selected || !has_values {
            self.check(0..self.sources.len())?;
        }
        self.check(self.plan.unrolled)?;
        (self.left_in_group, self.batch_rows, self.row) = (self.left_in_group - rows, rows, 0);
        Ok(has_values)
    }

    /// The rows that the present stored row gives.
    fn items(&self) -> usize {
        match self.plan.unrolled.map(|column| &self.sources[column]) {
            Some(Source::Leaf { decoder: Some(column), .. }) => column.len(self.row),
            _ => 1,
        }
    }
}

impl Rows for Reader {
    fn next(&mut self, row: &mut Row) -> Result<bool, Cause> {
        let items = loop {
            if self.row == self.batch_rows && !self.next_batch()? {
                return Ok(false);
            }
            let items = self.items();
            if self.item < items {
                break items;
            }
            self.empty_lists += usize::from(items == 0);
            (self.row, self.item, self.stored_rows) = (self.row + 1, 0, self.stored_rows + 1);
        };
        row.reset(self.stored_rows + 1);
        for source in &self.sources {
            match source {
                Source::Leaf { meaning, is_list, decoder: Some(column), .. } => {
                    // A list of the same length runs along with the times.
                    let item = if *is_list { (column.len(self.row) == items).then_some(self.item) } else { Some(0) };
                    match item.and_then(|item| column.get(self.row, item)) {
                        Some(value) => meaning.push(value, row)?,
                        None => row.push(b"")?,
                    }
                }
                Source::Key(value) => row.push(value.as_bytes())?,
                Source::Range { first, step } => row.push_whole(first + step * i128::from(self.stored_rows))?,
                _ => row.push(b"")?,
            }
        }
        self.item += 1;
        Ok(true)
    }

    fn select(&mut self, columns: &[usize]) -> Result<(), Cause> {
        self.check(columns.iter().copied())?;
        let mut failed = Vec::new();
        for column in
            (0..self.sources.len()).filter(|column| !columns.contains(column) && self.plan.unrolled != Some(*column))
        {
            if let Source::Failed(reason) = std::mem::replace(&mut self.sources[column], Source::Nothing) {
                failed.push(format!("'{}' ({reason})", quoted(&self.plan.names[column])));
            }
        }
        if !failed.is_empty() {
            self.notes.push(format!(
                "Warning: the column(s) {} cannot be decoded, and so could get no role.",
                listed(failed)
            ));
        }
        self.is_selected = true;
        Ok(())
    }

    fn notes(&self) -> Vec<String> {
        let mut notes = self.notes.clone();
        if !self.late_columns.is_empty() {
            let names = some_of(&self.late_columns);
            notes.push(format!("Warning: the first part lacks the column(s) {names}, which are therefore not read."));
        }
        if self.empty_lists > 0 && !self.plan.numbers_rows {
            notes.push(format!(
                "Warning: {} row(s) hold an empty list, so their labels were not seen. --trials or --channels counts silent ones.",
                self.empty_lists
            ));
        }
        notes
    }
}
