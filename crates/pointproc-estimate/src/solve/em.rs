//! The driver of an EM algorithm (Damaj 2015, II.3.3).

use super::{Coordinate, moved};

/// Iterates `update`, which returns the log-likelihood at its argument and the next values, until that stops rising.
/// Returns the values and the number of updates.
///
/// Every two updates are extrapolated (SQUAREM, Varadhan and Roland 2008). The leap is kept only if the likelihood
/// has not fallen, so the ascent of plain EM is preserved.
pub(crate) fn em(
    update: impl Fn(&[f64]) -> (f64, Vec<f64>),
    coordinates: &[Coordinate],
    start: &[f64],
) -> (Vec<f64>, usize) {
    let (mut values, mut level, mut reach, mut quiet) = (start.to_vec(), f64::NEG_INFINITY, 4.0, 0);
    for round in 1..=1000 {
        let (before, first) = update(&values);
        let (middle, second) = update(&first);
        let change = |from: &[f64], to: &[f64]| {
            (0..from.len()).map(|index| coordinates[index].distance(from[index], to[index])).collect::<Vec<_>>()
        };
        let speed = change(&values, &first);
        let turn: Vec<f64> =
            change(&first, &second).iter().zip(&speed).map(|(later, earlier)| later - earlier).collect();
        let norm = |steps: &[f64]| {
            steps.iter().zip(coordinates).map(|(step, coordinate)| (step / coordinate.unit).powi(2)).sum::<f64>().sqrt()
        };
        let length = (norm(&speed) / norm(&turn)).min(reach).max(1.0);
        let steps: Vec<f64> =
            speed.iter().zip(&turn).map(|(speed, turn)| length * (2.0 * speed + length * turn)).collect();
        let (there, third) = update(&moved(coordinates, &values, &steps));
        (values, reach) = if there >= middle {
            (third, if length == reach { 4.0 * reach } else { reach })
        } else {
            (second, (length / 4.0).max(2.0))
        };
        quiet = if before - std::mem::replace(&mut level, before) > 1e-8 { 0 } else { quiet + 1 };
        if quiet == 4 {
            return (values, 3 * round);
        }
    }
    (values, 3000)
}
