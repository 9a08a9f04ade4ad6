//! Newton-Raphson (Damaj 2015, II.3) with bounds, made safe far from the maximum.

use pointproc_core::internal::checkpoint;
use pointproc_models::internal::Derivatives;

use super::{Coordinate, Objective, Solution, Stop, linear, moved};

/// The Newton step from a point.
pub(crate) struct Ascent {
    pub(crate) steps: Vec<f64>,
    /// The gain that the quadratic model promises.
    pub(crate) gain: f64,
    /// The coordinates that move.
    pub(super) active: Vec<usize>,
    /// Minus the Hessian in those.
    pub(super) curvature: Vec<f64>,
    concave: bool,
}

/// The step on the coordinates' own scales, holding those that press against a bound.
pub(crate) fn ascent(at: &Derivatives, coordinates: &[Coordinate], values: &[f64]) -> Ascent {
    checkpoint();
    let size = values.len();
    let stretch = |index: usize| coordinates[index].stretch(values[index]);
    let slope = |index: usize| at.gradient[index] * stretch(index);
    let bend = |row: usize, column: usize| {
        -at.hessian[row * size + column] * stretch(row) * stretch(column)
            - if row == column && coordinates[row].log { slope(row) } else { 0.0 }
    };
    let (mut steps, mut gain) = (vec![0.0; size], 0.0);
    let mut active: Vec<usize> = (0..size)
        .filter(|&index| coordinates[index].free && !coordinates[index].blocks(values[index], slope(index)))
        .collect();
    active.retain(|&index| {
        // Where the function is as good as straight, head for the bound, or take one sizeable step.
        let (coordinate, straight) = (
            coordinates[index],
            !(bend(index, index).abs() * coordinates[index].unit.powi(2)
                > 1e-14 * slope(index).abs() * coordinates[index].unit + 1e-30),
        );
        if straight && slope(index) != 0.0 {
            let room = coordinate
                .distance(values[index], if slope(index) < 0.0 { coordinate.lower } else { coordinate.upper });
            steps[index] =
                if room.is_finite() && !coordinate.log { room } else { coordinate.unit.copysign(slope(index)) };
            gain += steps[index] * slope(index);
        }
        !straight
    });
    loop {
        let curvature: Vec<f64> =
            active.iter().flat_map(|&row| active.iter().map(move |&column| bend(row, column))).collect();
        let (solution, concave) =
            linear::solve(&curvature, &active.iter().map(|&index| slope(index)).collect::<Vec<_>>());
        let open: Vec<usize> = active
            .iter()
            .zip(&solution)
            .filter(|(index, step)| !coordinates[**index].blocks(values[**index], **step))
            .map(|(index, _)| *index)
            .collect();
        if open.len() == active.len() {
            for (&index, step) in active.iter().zip(solution) {
                steps[index] = step;
                gain += 0.5 * step * slope(index);
            }
            return Ascent { steps, gain, active, curvature, concave };
        }
        active = open;
    }
}

/// Maximises `f` from `start`, to within about 1e-10.
pub(crate) fn newton(f: Objective, coordinates: &[Coordinate], start: &[f64]) -> Solution {
    newton_within(f, coordinates, start, 1e-10, 200)
}

/// Maximises `f` until less than `tolerance` is left to gain, in at most `most` iterations.
pub(crate) fn newton_within(
    f: Objective,
    coordinates: &[Coordinate],
    start: &[f64],
    tolerance: f64,
    most: usize,
) -> Solution {
    let mut values = moved(coordinates, start, &vec![0.0; start.len()]);
    let mut at = f(&values);
    for iterations in 0..most {
        let Some(Ascent { steps, gain, concave, .. }) = at.value.is_finite().then(|| ascent(&at, coordinates, &values))
        else {
            return Solution { values, at, stop: Stop::Stalled, iterations };
        };
        let sizes = || steps.iter().zip(coordinates).map(|(step, coordinate)| (step / coordinate.unit).abs());
        let unbounded = (0..values.len()).all(|index| {
            steps[index] == 0.0 || !coordinates[index].on_bound(coordinates[index].moved(values[index], steps[index]))
        });
        // This close, the quadratic model is exact to rounding, and the last step needs no evaluation.
        let finish = concave && unbounded && gain < 1e4 * tolerance.min(1e-10) && sizes().all(|size| size < 1e-4);
        if finish {
            (values, at.value) = (moved(coordinates, &values, &steps), at.value + gain);
        }
        if finish || gain < tolerance {
            return Solution { values, at, stop: Stop::Converged, iterations };
        }
        let longest =
            sizes().zip(coordinates).filter(|(_, coordinate)| coordinate.log).map(|pair| pair.0).fold(0.0, f64::max);
        let room = |index: usize| {
            coordinates[index].distance(
                values[index],
                if steps[index] < 0.0 { coordinates[index].lower } else { coordinates[index].upper },
            ) / steps[index]
        };
        let first_bound =
            (0..values.len()).filter(|&index| steps[index] != 0.0).map(room).fold(f64::INFINITY, f64::min)
                * (1.0 + 1e-12);
        let (mut length, rounding) = ((2.0 / longest).min(1.0), 1e-15 * at.value.abs());
        let accepted = (0..40).find_map(|_| {
            let trial = moved(coordinates, &values, &steps.iter().map(|step| step * length).collect::<Vec<_>>());
            let there = f(&trial);
            let rise = there.value - at.value;
            let good = (rise > 0.0 || (rise >= -rounding && (gain < 1e3 * rounding || length == first_bound)))
                && there.value.is_finite();
            // Stop once at the first bound on the way back, or the search creeps up to it without ever arriving.
            length = if length > first_bound { (0.4 * length).max(first_bound) } else { 0.4 * length };
            (good && there.gradient.iter().chain(&there.hessian).all(|entry| entry.is_finite()))
                .then_some((trial, there))
        });
        match accepted {
            Some(next) if next.0 != values => (values, at) = next,
            _ => {
                return Solution {
                    values,
                    at,
                    stop: if gain < 1e-5 + 1e3 * rounding { Stop::Converged } else { Stop::Stalled },
                    iterations,
                };
            }
        }
    }
    Solution::judged(f, coordinates, values, most, Stop::IterationLimit)
}

impl Solution {
    /// The same with the derivatives at the final values. Newton's last step leaves them up to 1e-4 behind.
    pub(crate) fn refreshed(self, f: Objective) -> Self {
        Self { at: f(&self.values), ..self }
    }

    /// The end of a search that used no derivatives, judged by how much Newton's method could still gain.
    pub(crate) fn judged(
        f: Objective,
        coordinates: &[Coordinate],
        values: Vec<f64>,
        iterations: usize,
        otherwise: Stop,
    ) -> Self {
        let at = f(&values);
        let stop = if ascent(&at, coordinates, &values).gain < 1e-4 { Stop::Converged } else { otherwise };
        Self { values, at, stop, iterations }
    }
}
