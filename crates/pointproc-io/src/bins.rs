use crate::options::Wanted;
use std::path::Path;

use crate::cells::numbers;
use crate::table::Row;
use crate::{Cause, ReadError, ReadOptions, container};

/// Reads grouped durations, and returns the bins' edges and their counts.
///
/// The columns are `lower`, `upper` and `count`, by name or in that order. An `upper` that is empty or `inf` is open.
/// With two columns, each bin runs to the next one's lower edge, and the last is open.
///
/// ```
/// use pointproc_io::{ReadOptions, read_bins};
///
/// let folder = tempfile::tempdir()?;
/// let path = folder.path().join("bins.csv");
/// std::fs::write(&path, "lower,upper,count\n0,10,7\n10,20,4\n20,inf,2\n")?;
/// let (edges, counts) = read_bins(&path, &ReadOptions::new())?;
/// assert_eq!(edges, [0.0, 10.0, 20.0, f64::INFINITY]);
/// assert_eq!(counts, [7.0, 4.0, 2.0]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails unless the file can be read as a table of two or three columns, on a cell that is not a number of at least 0,
/// and on a bin that does not start where the one before it ends.
pub fn read_bins(path: impl AsRef<Path>, options: &ReadOptions) -> Result<(Vec<f64>, Vec<f64>), ReadError> {
    container::with_table(path.as_ref(), options, Wanted::Events, |mut table| {
        let columns: Vec<usize> =
            (0..table.width()).filter(|&column| table.name(column).is_none_or(|name| !name.is_empty())).collect();
        let (&[first, second] | &[first, second, _]) = &columns[..] else {
            return Err(Cause::Format("grouped data need the columns lower, upper and count".into()));
        };
        let (lower, count) =
            (table.named(&["lower"]).unwrap_or(first), table.named(&["count"]).unwrap_or(columns[columns.len() - 1]));
        let upper = table.named(&["upper"]).or((columns.len() == 3).then_some(second));
        let (mark, mut row) = (table.decimal(table.sample.iter().flat_map(Row::cells), options)?, Row::default());
        let (mut edges, mut counts, mut top) = (Vec::new(), Vec::new(), None);
        while table.next(&mut row)? {
            let value = |column: usize| {
                numbers::number(row.cell(column), mark)
                    .filter(|value| *value >= 0.0)
                    .ok_or_else(|| table.fault(&row, column, "is not a number of at least 0"))
            };
            // Bins given by their upper edges alone start where the last one ended.
            let from = if upper == Some(lower) { top.unwrap_or(0.0) } else { value(lower)? };
            if top.is_some_and(|top| top != from) {
                return Err(table.fault(&row, lower, "is not where the bin before it ends"));
            }
            top = upper
                .map(|column| if row.cell(column).is_empty() { Ok(f64::INFINITY) } else { value(column) })
                .transpose()?;
            edges.push(from);
            counts.push(value(count)?);
        }
        edges.push(top.unwrap_or(f64::INFINITY));
        Ok((edges, counts))
    })
}
