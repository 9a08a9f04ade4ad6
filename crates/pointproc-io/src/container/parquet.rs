//! Parquet files.

use std::panic::{AssertUnwindSafe, catch_unwind};

use parquet::basic::{LogicalType, TimeUnit};
use parquet::file::reader::{FileReader, SerializedFileReader};
use parquet::record::Field;
use parquet::record::reader::RowIter;
use parquet::schema::types::Type;

use crate::Cause;
use crate::cells::dates::DAY_NANOS;
use crate::table::{Hints, Row, Table};

/// Runs a step of the parquet crate, which may panic on a damaged file.
fn guarded<T>(step: impl FnOnce() -> parquet::errors::Result<T>) -> Result<T, Cause> {
    let outcome = catch_unwind(AssertUnwindSafe(step)).map_err(|_| "it is damaged".to_owned());
    outcome.and_then(|result| result.map_err(|error| error.to_string())).map_err(|reason| {
        Cause::Format(format!("it is a Parquet file that cannot be read ({reason}); save it again, or as CSV"))
    })
}

/// What the record reader does not say of a column of timestamps.
#[derive(Clone, Copy, Default)]
struct Moments {
    in_nanos: bool,
    is_utc: bool,
}

fn moments(column: &Type) -> Moments {
    match column.get_basic_info().logical_type_ref() {
        Some(LogicalType::Timestamp(kind)) => {
            Moments { in_nanos: kind.unit == TimeUnit::NANOS, is_utc: kind.is_adjusted_to_u_t_c }
        }
        _ => Moments::default(),
    }
}

fn push(row: &mut Row, field: &Field, moments: Moments) -> Result<(), Cause> {
    let nanos = match *field {
        Field::Long(nanos) if moments.in_nanos => i128::from(nanos),
        Field::TimestampMicros(micros) => i128::from(micros) * 1000,
        Field::TimestampMillis(millis) => i128::from(millis) * 1_000_000,
        Field::Date(days) => i128::from(days) * DAY_NANOS,
        Field::Null => return row.push(b""),
        Field::Double(value) => return row.push_number(value),
        Field::Float(value) => return row.push_single(value),
        Field::Int(value) => return row.push_whole(value.into()),
        Field::Long(value) => return row.push_whole(value.into()),
        Field::Str(ref text) => return row.push(text.as_bytes()),
        ref other => return row.push(other.to_string().as_bytes()),
    };
    row.push_moment(nanos, moments.is_utc.then_some(0))
}

pub(super) fn table(bytes: Vec<u8>) -> Result<Table<'static>, Cause> {
    let reader = guarded(|| SerializedFileReader::new(bytes::Bytes::from(bytes)))?;
    let columns = reader.metadata().file_metadata().schema().get_fields().to_vec();
    let kinds: Vec<Moments> = columns.iter().map(|column| moments(column)).collect();
    let header = columns.iter().map(|column| column.name().to_owned()).collect();
    let mut records = RowIter::from_file_into(Box::new(reader));
    let mut number = 0;
    let rows = move |row: &mut Row| {
        let Some(record) = guarded(|| records.next().transpose())? else { return Ok(false) };
        number += 1;
        row.reset(number);
        record.get_column_iter().zip(&kinds).try_for_each(|((_, field), &kind)| push(row, field, kind)).map(|()| true)
    };
    Table::new(Box::new(rows), Hints { header: Some(header), bare: true, ..Hints::default() })
}
