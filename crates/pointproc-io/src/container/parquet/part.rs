//! One Parquet file, and what its columns hold.

use parquet::basic::{ConvertedType, Type};
use parquet::file::reader::{ChunkReader, FileReader, SerializedFileReader};
use parquet::schema::types::ColumnDescPtr;

use super::arrow::{self, RangeIndex};
use super::column::Column;
use super::guard::guarded;
use super::meaning::Meaning;
use crate::Cause;

/// A column that holds values, and no further columns.
pub(super) struct Leaf {
    /// Such as `time`, or `place.latitude` for a field of a struct.
    pub(super) name: String,
    /// What its values stand for, or else what it holds that cannot be read.
    pub(super) meaning: Result<Meaning, String>,
    pub(super) is_list: bool,
    description: ColumnDescPtr,
}

impl Leaf {
    /// Whether it could hold times: numbers, dates or durations.
    pub(super) fn is_numeric(&self) -> bool {
        let is_number = !matches!(self.description.physical_type(), Type::BOOLEAN | Type::BYTE_ARRAY);
        is_number && self.meaning.is_ok()
    }

    /// Whether it is stored in floating point, as labels seldom are.
    pub(super) fn has_fractions(&self) -> bool {
        matches!(self.description.physical_type(), Type::FLOAT | Type::DOUBLE)
    }
}

/// A leaf's path, without the two levels by which Parquet spells a list.
fn name(description: &ColumnDescPtr) -> String {
    let mut parts: Vec<&str> = Vec::new();
    let mut path = description.path().parts().iter().map(String::as_str).peekable();
    while let Some(part) = path.next() {
        if !parts.is_empty() && description.max_rep_level() > 0 && ["list", "bag", "array"].contains(&part) {
            path.next_if(|next| ["element", "item", "array_element", "array"].contains(next));
        } else {
            parts.push(part);
        }
    }
    parts.join(".")
}

pub(super) struct Part {
    reader: Box<dyn FileReader>,
    pub(super) leaves: Vec<Leaf>,
    pub(super) index: Option<RangeIndex>,
}

impl Part {
    pub(super) fn open(input: impl ChunkReader + 'static) -> Result<Self, Cause> {
        // The description of the file stands at its end, before the mark with which it also starts.
        let ending = input.len().checked_sub(4).and_then(|start| input.get_bytes(start, 4).ok());
        if ending.is_none_or(|ending| *ending != *b"PAR1") {
            return Err(Cause::cut_short("a Parquet file"));
        }
        let reader = guarded(|| SerializedFileReader::new(input)).map_err(|reason| {
            Cause::Format(format!("it is a Parquet file that cannot be read ({reason}); save it again, or as CSV"))
        })?;
        let file = reader.metadata().file_metadata();
        let schema = file.schema_descr();
        let entry = |key: &str| file.key_value_metadata()?.iter().find(|pair| pair.key == key)?.value.as_deref();
        let extras = entry("ARROW:schema").and_then(arrow::extras).filter(|all| all.len() == schema.num_columns());
        let zones = entry("pandas").filter(|_| extras.is_none()).map(arrow::pandas_zones).unwrap_or_default();
        let leaf = |(place, description): (usize, &ColumnDescPtr)| {
            let name = name(description);
            let extra = extras.as_ref().map_or_else(|| zones.get(&name), |all| all[place].as_ref());
            let is_map = schema.get_column_root(place).get_basic_info().converted_type() == ConvertedType::MAP;
            let meaning = match description.max_rep_level() {
                _ if is_map => Err("maps".into()),
                2.. => Err("lists of lists".into()),
                _ => Meaning::of(description, extra),
            };
            Leaf { name, meaning, is_list: description.max_rep_level() > 0, description: description.clone() }
        };
        let leaves = schema.columns().iter().enumerate().map(leaf).collect();
        let index = entry("pandas").and_then(arrow::range_index);
        Ok(Self { reader: Box::new(reader), leaves, index })
    }

    pub(super) fn groups(&self) -> usize {
        self.reader.num_row_groups()
    }

    pub(super) fn rows(&self, group: usize) -> usize {
        self.reader.metadata().row_group(group).num_rows().try_into().unwrap_or(0)
    }

    pub(super) fn column(&self, group: usize, leaf: usize) -> Result<Column, String> {
        let reader = guarded(|| self.reader.get_row_group(group)?.get_column_reader(leaf))?;
        Ok(Column::new(reader, &self.leaves[leaf].description))
    }
}
