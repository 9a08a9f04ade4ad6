//! Derivatives by central differences.

use pointproc_core::internal::map_indexed;
use pointproc_models::internal::Derivatives;

use super::{Coordinate, linear};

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

/// The same for an `f` that may not be called outside the bounds. Near one, the differences are taken further in, and
/// the gradient is carried back by the Hessian.
pub(crate) fn differenced_within(
    f: &(impl Fn(&[f64]) -> f64 + Sync),
    coordinates: &[Coordinate],
    point: &[f64],
) -> Derivatives {
    let inward = |(coordinate, &value): (&Coordinate, &f64)| {
        // A little over a step, so that rounding cannot carry a difference across the bound.
        let margin = 1.01 * STEP * coordinate.unit * coordinate.stretch(value);
        Coordinate { lower: coordinate.lower + margin, upper: coordinate.upper - margin, ..*coordinate }.clamp(value)
    };
    let inner: Vec<f64> = coordinates.iter().zip(point).map(inward).collect();
    let mut found = differenced(f, coordinates, &inner);
    if inner != point {
        let back: Vec<f64> = point.iter().zip(&inner).map(|(value, inner)| value - inner).collect();
        let change = linear::times(&found.hessian, &back);
        found.gradient.iter_mut().zip(change).for_each(|(slope, change)| *slope += change);
        found.value = f(point);
    }
    found
}
