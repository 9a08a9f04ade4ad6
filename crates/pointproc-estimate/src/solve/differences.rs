//! Derivatives by central differences.

use pointproc_core::internal::map_indexed;
use pointproc_models::internal::Derivatives;

use super::Coordinate;

/// The step, in each coordinate's unit.
const STEP: f64 = 1e-3;

/// `f` at `point`, with its derivatives in the free coordinates.
pub(crate) fn differenced(
    f: &(impl Fn(&[f64]) -> f64 + Sync),
    coordinates: &[Coordinate],
    point: &[f64],
) -> Derivatives {
    let size = point.len();
    let step = |at: usize| STEP * coordinates[at].unit * coordinates[at].stretch(point[at]);
    let value = f(point);
    let pairs: Vec<[usize; 2]> = (0..size).flat_map(|row| (0..=row).map(move |column| [row, column])).collect();
    let sides = map_indexed(pairs.len(), |index| {
        let pair = pairs[index];
        let moved = |sign: f64| {
            (0..size).map(|at| point[at] + if pair.contains(&at) { sign * step(at) } else { 0.0 }).collect::<Vec<_>>()
        };
        pair.iter().all(|&at| coordinates[at].free).then(|| [f(&moved(1.0)), f(&moved(-1.0))])
    });
    let own = |index: usize| sides[index * (index + 3) / 2].unwrap_or([value; 2]);
    let bend = |[up, down]: [f64; 2]| up + down - 2.0 * value;
    let entry = |(&[row, column], both): (&[usize; 2], &Option<[f64; 2]>)| match *both {
        None => 0.0,
        Some(both) if row == column => bend(both) / step(row).powi(2),
        Some(both) => (bend(both) - bend(own(row)) - bend(own(column))) / (2.0 * step(row) * step(column)),
    };
    let gradient: Vec<f64> = (0..size).map(|index| (own(index)[0] - own(index)[1]) / (2.0 * step(index))).collect();
    Derivatives::from_triangle(value, &gradient, &pairs.iter().zip(&sides).map(entry).collect::<Vec<_>>())
}
