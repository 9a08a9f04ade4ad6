//! The search for the maximum, in turn with the background.

use pointproc_models::internal::{Derivatives, SpaceLikelihood};

use super::smoother::Smoother;
use crate::request::Request;
use crate::solve::{Coordinate, Solution, Stop, ascent, bfgs, newton_within};

const MOST_ROUNDS: usize = 60;

/// The places of p and q among the numbers.
const P: usize = 4;
const Q: usize = 6;

/// The search moves by the logs of p − 1 and q − 1, along which the likelihood's ridges are straight.
struct Search {
    coordinates: Vec<Coordinate>,
    shifts: Vec<f64>,
}

impl Search {
    fn new(coordinates: &[Coordinate]) -> Self {
        let mut shifts = vec![0.0; coordinates.len()];
        shifts[P] = f64::from(coordinates[P].lower > 1.0);
        shifts[Q] = 1.0;
        let shifted = |(own, shift): (&Coordinate, &f64)| Coordinate {
            lower: own.lower - shift,
            upper: own.upper - shift,
            ..*own
        };
        Self { coordinates: coordinates.iter().zip(&shifts).map(shifted).collect(), shifts }
    }

    fn shifted(&self, values: &[f64], sign: f64) -> Vec<f64> {
        values.iter().zip(&self.shifts).map(|(value, shift)| value + sign * shift).collect()
    }

    /// The maximum near `from`, and what was to be gained there. Near the end, a known `hessian` saves most of the work.
    fn climb(&self, likelihood: &SpaceLikelihood, from: &[f64], hessian: Option<&[f64]>) -> (Solution, f64) {
        let first_gain = std::cell::OnceCell::new();
        let objective = |point: &[f64]| {
            let mut at = likelihood.evaluate(&self.shifted(point, 1.0));
            at.hessian = hessian.map_or(at.hessian, <[f64]>::to_vec);
            first_gain.get_or_init(|| ascent(&at, &self.coordinates, point).gain);
            at
        };
        let start = self.shifted(from, -1.0);
        let mut solution = match hessian {
            Some(_) => newton_within(&objective, &self.coordinates, &start, 1e-9, 2),
            None => bfgs(&objective, &self.coordinates, &start, 1e-3),
        };
        solution.values = self.shifted(&solution.values, 1.0);
        (solution, first_gain.into_inner().unwrap_or(f64::INFINITY))
    }
}

/// The Hessian, by differences of the gradient.
pub(super) fn hessian(likelihood: &SpaceLikelihood, values: &[f64], coordinates: &[Coordinate]) -> Vec<f64> {
    let size = values.len();
    let Derivatives { gradient, mut hessian, .. } = likelihood.evaluate(values);
    for index in (0..size).filter(|&index| coordinates[index].free) {
        let step = 1e-6 * coordinates[index].stretch(values[index]);
        let mut moved = values.to_vec();
        moved[index] += step;
        for (other, slope) in likelihood.evaluate(&moved).gradient.into_iter().enumerate() {
            hessian[index * size + other] = (slope - gradient[other]) / step;
            hessian[other * size + index] = hessian[index * size + other];
        }
    }
    hessian
}

/// Rounds of smoothing and of maximising, until neither moves. Each round also fits the fast sums to the parameters.
pub(super) fn alternate(
    request: &Request,
    likelihood: &mut SpaceLikelihood,
    mut smoother: Option<&mut Smoother>,
    coordinates: &[Coordinate],
    mut values: Vec<f64>,
) -> Solution {
    let search = Search::new(coordinates);
    let mut known: Option<Vec<f64>> = None;
    let mut round = 0;
    loop {
        let triggered = likelihood.move_to(&values);
        let mut change = 0.0;
        if let Some(smoother) = &mut smoother {
            (0..3).for_each(|_| change = smoother.update(values[0], &triggered, likelihood));
        }
        let (solution, gain) = search.climb(likelihood, &values, known.as_deref());
        round += 1;
        let is_settled = known.is_some() && gain < 1e-6 && change < 1e-3;
        // The gain falls by about the same factor in each round.
        let done = (-gain.max(1e-6).log10() + 4.0).clamp(1.0, 10.0);
        request.options.progress.report("declustering", done as usize, 10);
        if is_settled || round == MOST_ROUNDS || !solution.at.value.is_finite() {
            let stop = if is_settled { Stop::Converged } else { Stop::IterationLimit };
            return Solution { stop, iterations: round, ..solution };
        }
        values = solution.values;
        if gain < 1.0 && (known.is_none() || round % 8 == 0) {
            known = Some(hessian(likelihood, &values, coordinates));
        }
    }
}
