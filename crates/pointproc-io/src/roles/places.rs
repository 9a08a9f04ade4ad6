//! The columns of longitude and latitude.

use crate::table::Table;
use crate::{Cause, ReadOptions};

const NAMES: [&[&str]; 2] = [&["longitude", "lon", "long", "lng", "lons"], &["latitude", "lat", "lats"]];

fn is_named(table: &Table, column: usize, axis: usize) -> bool {
    table.stem(column).split('_').any(|word| NAMES[axis].contains(&word))
}

/// The first column whose name is that of an axis, or else the only one whose name holds it.
fn named(table: &Table, axis: usize) -> Option<usize> {
    let suspects: Vec<usize> = (0..table.width().min(200)).filter(|&column| is_named(table, column, axis)).collect();
    let exact = suspects.iter().copied().find(|&column| NAMES[axis].contains(&&*table.stem(column)));
    exact.or(suspects.first().copied().filter(|_| suspects.len() == 1))
}

pub(super) fn are_offered(table: &Table) -> bool {
    named(table, 0).is_some() && named(table, 1).is_some()
}

/// The two columns, if the options ask for places.
pub(super) fn find(table: &Table, options: &ReadOptions) -> Result<Option<[usize; 2]>, Cause> {
    if !(options.places || options.lon.is_some() || options.lat.is_some() || options.region.is_some()) {
        return Ok(None);
    }
    let column = |axis: usize| match [&options.lon, &options.lat][axis].as_deref() {
        Some(name) => table.find(name),
        None => named(table, axis).ok_or_else(|| {
            Cause::Option(format!(
                "no one column is named {}; name the events' places with --lon and --lat",
                NAMES[axis][0]
            ))
        }),
    };
    let [longitude, latitude] = [column(0)?, column(1)?];
    if longitude == latitude || is_named(table, longitude, 1) || is_named(table, latitude, 0) {
        return Err(Cause::Option(format!(
            "the longitudes would come from {} and the latitudes from {}, which looks swapped; correct --lon and --lat",
            table.label(longitude),
            table.label(latitude)
        )));
    }
    Ok(Some([longitude, latitude]))
}

/// The columns of a file of corners: by their names, or else the only two, in that order.
pub(crate) fn of_corners(table: &Table) -> Option<[usize; 2]> {
    match named(table, 0).zip(named(table, 1)) {
        Some(columns) => Some(columns.into()),
        None => (table.width() == 2).then_some([0, 1]),
    }
}
