//! Places, and the region that holds them.

use std::path::Path;

use pointproc_core::Events;
use pointproc_models::internal::Region;

use crate::cells::numbers;
use crate::container;
use crate::options::Wanted;
use crate::roles::places::of_corners;
use crate::table::{Row, Table};
use crate::{Cause, Decimal, ReadError, ReadOptions};

/// The longitude and the latitude in a row.
pub(super) fn place(table: &Table, row: &Row, columns: [usize; 2], decimal: Decimal) -> Result<[f64; 2], Cause> {
    let [longitude, latitude] = columns.map(|column| numbers::number(row.cell(column), decimal).unwrap_or(f64::NAN));
    if !(-180.0..=360.0).contains(&longitude) {
        return Err(table.fault(row, columns[0], "is not a longitude from -180 to 360"));
    }
    match latitude.abs() {
        ..=90.0 => Ok([longitude, latitude]),
        ..=360.0 if longitude.abs() <= 90.0 => Err(table.fault(
            row,
            columns[1],
            "is not a latitude from -90 to 90, so longitude and latitude may be swapped",
        )),
        _ => Err(table.fault(row, columns[1], "is not a latitude from -90 to 90")),
    }
}

/// Reads a polygon from rows of longitude and latitude.
pub fn read_region(path: &Path, options: &ReadOptions) -> Result<Region, ReadError> {
    // Naming a column says that a line like 1,5 is two numbers.
    let plain = ReadOptions::new().stand_ins(options.stand_ins.clone()).time("1");
    container::with_table(path, &plain, Wanted::Events, |mut table| {
        let columns = of_corners(&table).ok_or(Cause::Format("it needs the columns longitude and latitude".into()))?;
        table.select(columns)?;
        let decimal = table.decimal(table.column(columns[0]).chain(table.column(columns[1])), &plain)?;
        let mut corners = Vec::new();
        let mut row = Row::default();
        while table.next(&mut row)? {
            corners.push(place(&table, &row, columns, decimal).map_err(|cause| match cause {
                Cause::Cell { row, column, value, fault } => {
                    Cause::Format(format!("row {row}, column {column}: '{value}' {fault}; correct it"))
                }
                other => other,
            })?);
        }
        Region::new(&corners).map_err(|error| Cause::Format(error.to_string()))
    })
}

/// Reads `--region`. The events outside it are left out, unless a model in space is to use them.
pub(super) fn select(
    events: &mut Events,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<Option<Region>, Cause> {
    let Some(path) = &options.region else { return Ok(None) };
    let region = read_region(path, options).map_err(|error| Cause::Option(format!("--region {error}")))?;
    let places: Vec<_> =
        events.trials().iter().flat_map(|trial| trial.inside()).filter_map(|event| event.place).collect();
    region.holds_any(&places).map_err(|error| Cause::Option(error.to_string()))?;
    if !options.places {
        *events = events.filtered(|event| event.place.is_some_and(|place| region.contains(place)));
        notes.push(format!("Left out {} event(s) outside the region.", places.len() - events.count()));
    }
    Ok(Some(region))
}
