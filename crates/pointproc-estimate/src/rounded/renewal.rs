//! The likelihood of a renewal process whose events are known only by their step of a grid.
//!
//! Where an event lies inside its step is a hidden Markov chain, which the forward algorithm sums over. The chance of
//! the steps is then turned into a density of the spread times, by the number of orders that tied events can have.

use std::collections::BTreeMap;

use pointproc_core::Events;
use pointproc_core::internal::Rounding;
use pointproc_distributions::GapLaw;
use pointproc_special::internal::{dot, integrate};

use super::correction::Correction;
use crate::solve::{Coordinate, differenced, newton_within};
use crate::uncertainty::Covariance;
use crate::{Fit, Stop};

/// The cells into which a step is divided.
const CELLS: usize = 12;
/// With more events than this in a step, those cells are too coarse, and the gaps all but unseen.
const MOST_IN_A_STEP: f64 = 2.5;

/// The chance that a gap from an even place in one cell ends `lag` cells later.
fn passage(law: &dyn GapLaw, cell: f64, lag: f64) -> f64 {
    // The square makes a pole of the density at zero harmless.
    let mean_survival = |to: f64| match to > 0.0 {
        true => integrate(0.0, 1.0, 1, |u| 2.0 * u * law.survival((to - 1.0 + u * u) * cell)),
        false => 1.0,
    };
    match lag {
        ..0.0 => 0.0,
        ..8.0 => (mean_survival(lag) - mean_survival(lag + 1.0)).max(0.0),
        _ => cell * law.pdf(lag * cell),
    }
}

/// The gaps between events of one trial, in whole steps.
struct Steps {
    trials: Vec<Vec<usize>>,
    /// The distinct gaps, which `trials` index.
    lengths: Vec<f64>,
    step: f64,
    /// What turns the logarithm of their chance into that of a density.
    constant: f64,
}

impl Steps {
    fn new(events: &Events, rounding: Rounding) -> Self {
        let mut places = BTreeMap::new();
        let mut steps = Self { trials: Vec::new(), lengths: Vec::new(), step: rounding.step, constant: 0.0 };
        for trial in events.trials() {
            let mut tied = 1.0_f64;
            let mut gaps = Vec::new();
            for pair in trial.offsets().windows(2) {
                let length = rounding.point(trial, pair[1]) - rounding.point(trial, pair[0]);
                tied = if length == 0.0 { tied + 1.0 } else { 1.0 };
                steps.constant += (tied / rounding.step).ln();
                gaps.push(*places.entry(length as u64).or_insert_with(|| {
                    steps.lengths.push(length);
                    steps.lengths.len() - 1
                }));
            }
            steps.trials.push(gaps);
        }
        steps
    }

    fn log_density(&self, law: &dyn GapLaw) -> f64 {
        let cell = self.step / CELLS as f64;
        // The longest lag comes first, so that the passages into one cell are a slice.
        let passages = |length: &f64| -> [f64; 2 * CELLS - 1] {
            std::array::from_fn(|index| passage(law, cell, (length + 1.0) * CELLS as f64 - 1.0 - index as f64))
        };
        let table: Vec<_> = self.lengths.iter().map(passages).collect();
        let mut sum = self.constant;
        for gaps in &self.trials {
            let mut place = [1.0 / CELLS as f64; CELLS];
            for &gap in gaps {
                let next: [f64; CELLS] = std::array::from_fn(|to| dot(&place, &table[gap][CELLS - 1 - to..][..CELLS]));
                let chance: f64 = next.iter().sum();
                place = next.map(|part| part / chance);
                sum += chance.ln();
            }
        }
        sum
    }
}

/// The maximum of that likelihood, from a fit to the spread times.
pub(super) fn maximize(
    fit: &Fit,
    coordinates: &[Coordinate],
    events: &Events,
    rounding: Rounding,
) -> Option<Correction> {
    if events.mean_rate() * rounding.step > MOST_IN_A_STEP {
        return None;
    }
    let (spec, steps) = (fit.model.spec(), Steps::new(events, rounding));
    let height = |values: &[f64]| {
        let model = spec.with_values(values).build().ok()?;
        let law = model.as_renewal()?;
        // The first gap and the unfinished last one of each trial keep their plain terms.
        let pairs = events.trials().iter().flat_map(|trial| trial.offsets().windows(2));
        let inner: f64 = pairs.map(|pair| law.ln_pdf(pair[1] - pair[0])).sum();
        Some(model.log_likelihood(events) - inner + steps.log_density(law))
    };
    let objective = |values: &[f64]| differenced(&|values| height(values).unwrap_or(f64::NAN), coordinates, values);
    let solution = newton_within(&objective, coordinates, &spec.values(), 1e-3, 30);
    let is_sound = solution.at.value.is_finite() && solution.at.hessian.iter().all(|entry| entry.is_finite());
    (is_sound && solution.stop == Stop::Converged).then(|| Correction {
        covariance: Covariance::from_hessian(&solution.at.hessian, coordinates, &solution.values),
        log_likelihood: solution.at.value,
        values: solution.values,
        how: "they are fitted as the intervals that they are",
    })
}

#[test]
fn exponential_gaps_keep_their_density() {
    use pointproc_core::{Ties, Window};

    // Given their steps, Poisson events are even within them, so the density of the spread times is the plain one.
    let times = (1..=400_u32).map(|index| f64::from(2 * (index + u32::from(index % 5 == 1)))).collect();
    let events = Events::from_times(Window::new(0.0, 810.0).unwrap(), times).unwrap();
    let events = events.with_resolution(1.0).unwrap().resolve_ties(Ties::Dither, 0).unwrap();
    let rounding = Rounding::of(&events).unwrap();
    let trial = &events.trials()[0];
    let length = rounding.point(trial, trial.offsets()[399]) - rounding.point(trial, trial.offsets()[0]);
    let law = pointproc_distributions::Mino::new(0.5, 0.0, 1.0).unwrap();
    let found = Steps::new(&events, rounding).log_density(&law);
    let plain = 399.0 * 0.5_f64.ln() - 0.5 * length;
    assert!(events.tie_count() == 0 && (found - plain).abs() < 0.5, "{found} is not {plain}");
}
