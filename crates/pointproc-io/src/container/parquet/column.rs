//! One column of one group of rows, decoded a batch at a time.

use std::ops::Range;

use parquet::column::reader::{ColumnReader, ColumnReaderImpl};
use parquet::data_type::{DataType, Int96};
use parquet::errors::Result;
use parquet::schema::types::ColumnDescriptor;

use super::meaning::Stored;
use crate::cells::dates::DAY_NANOS;

/// The Julian day of 1 January 1970.
const EPOCH_DAY: i128 = 2_440_588;

/// A reader with its latest values, whatever their physical type.
trait Values {
    /// Decodes up to so many rows, and says how many there were.
    fn read(&mut self, rows: usize, definitions: &mut Vec<i16>, repetitions: &mut Vec<i16>) -> Result<usize>;

    fn get(&self, place: usize) -> Option<Stored<'_>>;
}

struct Typed<T: DataType> {
    reader: ColumnReaderImpl<T>,
    values: Vec<T::T>,
    view: fn(&T::T) -> Stored,
}

impl<T: DataType> Values for Typed<T> {
    fn read(&mut self, rows: usize, definitions: &mut Vec<i16>, repetitions: &mut Vec<i16>) -> Result<usize> {
        self.values.clear();
        let (rows, ..) = self.reader.read_records(rows, Some(definitions), Some(repetitions), &mut self.values)?;
        Ok(rows)
    }

    fn get(&self, place: usize) -> Option<Stored<'_>> {
        self.values.get(place).map(self.view)
    }
}

fn typed<T: DataType>(reader: ColumnReaderImpl<T>, view: fn(&T::T) -> Stored) -> Box<dyn Values> {
    Box::new(Typed { reader, values: Vec::new(), view })
}

/// The nanoseconds of a day, and then its Julian number.
fn instant(value: &Int96) -> Stored<'_> {
    let [low, high, day] = [0, 1, 2].map(|word| i128::from(value.data()[word]));
    Stored::Instant((day - EPOCH_DAY) * DAY_NANOS + (high << 32 | low))
}

pub(super) struct Column {
    values: Box<dyn Values>,
    /// The definition level of a value that is there, and the least of an item of a list, be it null.
    defined: i16,
    in_list: i16,
    definitions: Vec<i16>,
    repetitions: Vec<i16>,
    /// For each item of the batch, the place of its value, unless it is null. A row with no list is one item.
    items: Vec<Option<usize>>,
    /// The items of each row.
    rows: Vec<Range<usize>>,
}

impl Column {
    pub(super) fn new(reader: ColumnReader, description: &ColumnDescriptor) -> Self {
        let values = match reader {
            ColumnReader::BoolColumnReader(reader) => typed(reader, |&value| Stored::Truth(value)),
            ColumnReader::Int32ColumnReader(reader) => typed(reader, |&value| Stored::Whole(value.into(), 32)),
            ColumnReader::Int64ColumnReader(reader) => typed(reader, |&value| Stored::Whole(value, 64)),
            ColumnReader::Int96ColumnReader(reader) => typed(reader, instant),
            ColumnReader::FloatColumnReader(reader) => typed(reader, |&value| Stored::Single(value)),
            ColumnReader::DoubleColumnReader(reader) => typed(reader, |&value| Stored::Double(value)),
            ColumnReader::ByteArrayColumnReader(reader) => typed(reader, |value| Stored::Bytes(value.data())),
            ColumnReader::FixedLenByteArrayColumnReader(reader) => typed(reader, |value| Stored::Bytes(value.data())),
        };
        Self {
            values,
            defined: description.max_def_level(),
            in_list: description.repeated_ancestor_def_level(),
            definitions: Vec::new(),
            repetitions: Vec::new(),
            items: Vec::new(),
            rows: Vec::new(),
        }
    }

    /// Decodes the next batch, of up to so many rows, and says how many there were.
    pub(super) fn read(&mut self, rows: usize) -> Result<usize> {
        self.definitions.clear();
        self.repetitions.clear();
        self.items.clear();
        self.rows.clear();
        let rows = self.values.read(rows, &mut self.definitions, &mut self.repetitions)?;
        let mut values = 0;
        // A column that has no nulls stores no levels.
        for level in 0..self.definitions.len().max(rows) {
            if self.repetitions.get(level).is_none_or(|&repetition| repetition == 0) {
                self.rows.push(self.items.len()..self.items.len());
            }
            let definition = self.definitions.get(level).copied().unwrap_or(self.defined);
            if let Some(row) = self.rows.last_mut().filter(|_| definition >= self.in_list) {
                self.items.push((definition == self.defined).then_some(values));
                values += usize::from(definition == self.defined);
                row.end += 1;
            }
        }
        Ok(self.rows.len())
    }

    /// The number of items in a row of the batch.
    pub(super) fn len(&self, row: usize) -> usize {
        self.rows.get(row).map_or(0, Range::len)
    }

    /// One of them, unless it is null.
    #[inline]
    pub(super) fn get(&self, row: usize, item: usize) -> Option<Stored<'_>> {
        self.values.get((*self.items[self.rows.get(row)?.clone()].get(item)?)?)
    }
}
