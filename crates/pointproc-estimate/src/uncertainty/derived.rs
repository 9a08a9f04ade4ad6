//! The covariance of a fit, and intervals for what follows from its parameters.

use pointproc_core::Window;
use pointproc_models::Model;
use pointproc_special::internal::{dot, mean_variance, normal_quantile, quantile, sorted};

use crate::fit::Spread;
use crate::{Estimate, Fit, Status};

/// The most values for which the whole matrix is made.
const MOST_VALUES: usize = 2000;

/// The most draws from which a quantity's interval is read.
const MOST_DRAWS: usize = 1000;

fn covariance_of_draws(draws: &[Vec<f64>], size: usize) -> Vec<Vec<f64>> {
    let centred = |index: usize| {
        let column: Vec<f64> = draws.iter().map(|draw| draw[index]).collect();
        let mean = mean_variance(&column).0;
        column.iter().map(|value| value - mean).collect::<Vec<f64>>()
    };
    let columns: Vec<Vec<f64>> = (0..draws[0].len()).map(centred).collect();
    let mut matrix = vec![vec![0.0; size]; size];
    for (row, left) in matrix.iter_mut().zip(&columns) {
        for (entry, right) in row.iter_mut().zip(&columns) {
            *entry = dot(left, right) / (draws.len() - 1) as f64;
        }
    }
    matrix
}

impl Fit {
    /// The covariance of the [estimates](Self::estimates), row by row and in their order: the posterior's, or else the
    /// normal approximation's, widened where the intervals are robust. A value that is held, on a boundary or not identifiable has a row of zeros.
    ///
    /// It is `None` when the estimator knows only the variances, as with more than 400 parameters, or not even those.
    pub fn covariance(&self) -> Option<Vec<Vec<f64>>> {
        let size = self.estimates.len();
        match &self.spread {
            _ if size > MOST_VALUES => None,
            Spread::None => None,
            Spread::Normal(normal) => {
                let matrix = normal.covariance(size)?;
                let is_covered = |(index, estimate): (usize, &Estimate)| {
                    estimate.standard_error.is_none() || matrix[index][index] > 0.0
                };
                self.estimates.iter().enumerate().all(is_covered).then_some(matrix)
            }
            Spread::Draws(draws) => Some(covariance_of_draws(draws, size)),
            Spread::Channels(fits) => {
                let mut matrix = vec![vec![0.0; size]; size];
                for (channel, fit) in fits.iter().enumerate() {
                    let place = |index: usize| index * fits.len() + channel;
                    for (row, entries) in fit.covariance()?.iter().enumerate() {
                        for (column, &entry) in entries.iter().enumerate() {
                            matrix[place(row)][place(column)] = entry;
                        }
                    }
                }
                Some(matrix)
            }
        }
    }

    /// What follows from the parameters, such as `branching_ratio`, `mean_gap` or `mtbf`, each with an interval.
    ///
    /// The interval is exact where the estimator knows one. Otherwise it is read from the posterior or the bootstrap,
    /// or found by the delta method on the log scale. A quantity that is zero or infinite gets none.
    pub fn derived(&self) -> Vec<Estimate> {
        let Some(window) = self.window else { return Vec::new() };
        let bare = |(name, value): (String, f64)| Estimate {
            name,
            value,
            standard_error: None,
            robust_error: None,
            interval: None,
            status: if value > 0.0 && value.is_finite() { Status::Estimated } else { Status::Boundary },
        };
        let mut quantities: Vec<Estimate> = self.model.derived(window).into_iter().map(bare).collect();
        match &self.spread {
            _ if quantities.is_empty() => {}
            Spread::Draws(draws) => self.read_from_draws(&mut quantities, draws, window),
            _ => self.propagate(&mut quantities, window),
        }
        for quantity in &mut quantities {
            if let Some(&[low, high]) = self.detail(&format!("{}_interval", quantity.name)) {
                quantity.interval = Some([low, high]);
            }
        }
        quantities
    }

    /// The quantiles at `chances` of a positive quantity, by the same means.
    pub(crate) fn quantiles_of(&self, quantity: impl Fn(&dyn Model) -> f64, chances: [f64; 4]) -> Option<[f64; 4]> {
        let spec = self.model.spec();
        let log_at = |values: &[f64]| Some(quantity(&*self.build(&spec.with_values(values)).ok()?).ln());
        if let Spread::Draws(draws) = &self.spread {
            let thinned = draws.iter().step_by(draws.len().div_ceil(MOST_DRAWS));
            let logs = sorted(thinned.filter_map(|draw| log_at(draw)).collect());
            return (logs.len() > 1).then(|| chances.map(|p| quantile(&logs, p).exp()));
        }
        let covariance = self.covariance()?;
        let centre = log_at(&spec.values())?;
        let mut slopes = vec![0.0; covariance.len()];
        for index in (0..slopes.len()).filter(|&index| covariance[index][index] > 0.0) {
            let step = 1e-6 * covariance[index][index].sqrt();
            let mut moved = spec.values();
            moved[index] += step;
            slopes[index] = (log_at(&moved)? - centre) / step;
        }
        let variance: f64 = covariance.iter().zip(&slopes).map(|(row, weight)| weight * dot(row, &slopes)).sum();
        (variance > 0.0).then(|| chances.map(|p| (centre + normal_quantile(p) * variance.sqrt()).exp()))
    }

    fn derived_at(&self, values: &[f64], window: Window) -> Option<Vec<f64>> {
        let model = self.build(&self.model.spec().with_values(values)).ok()?;
        Some(model.derived(window).into_iter().map(|quantity| quantity.1).collect())
    }

    fn read_from_draws(&self, quantities: &mut [Estimate], draws: &[Vec<f64>], window: Window) {
        let thinned = draws.iter().step_by(draws.len().div_ceil(MOST_DRAWS));
        let samples: Vec<Vec<f64>> = thinned.filter_map(|draw| self.derived_at(draw, window)).collect();
        for (index, quantity) in quantities.iter_mut().enumerate().filter(|_| samples.len() > 1) {
            let values = sorted(samples.iter().filter_map(|sample| sample.get(index).copied()).collect());
            quantity.standard_error = Some(mean_variance(&values).1.sqrt()).filter(|error| error.is_finite());
            quantity.interval =
                Some(self.level.tails().map(|p| quantile(&values, p))).filter(|ends| ends[0] <= ends[1]);
        }
    }

    fn propagate(&self, quantities: &mut [Estimate], window: Window) {
        let Some(covariance) = self.covariance() else { return };
        let values = self.model.spec().values();
        let mut slopes = vec![vec![0.0; values.len()]; quantities.len()];
        for index in (0..values.len()).filter(|&index| covariance[index][index] > 0.0) {
            let step = 1e-3 * covariance[index][index].sqrt();
            let mut moved = values.clone();
            moved[index] += step;
            let Some(after) = self.derived_at(&moved, window) else { return };
            for ((slope, quantity), after) in slopes.iter_mut().zip(&*quantities).zip(after) {
                slope[index] = (after - quantity.value) / step;
            }
        }
        for (quantity, slope) in quantities.iter_mut().zip(&slopes).filter(|pair| pair.0.status == Status::Estimated) {
            let variance: f64 = covariance.iter().zip(slope).map(|(row, weight)| weight * dot(row, slope)).sum();
            let reach = self.level.z() * variance.sqrt() / quantity.value;
            if reach > 0.0 && reach < 200.0 {
                quantity.standard_error = Some(variance.sqrt());
                quantity.interval = Some([-reach, reach].map(|step| quantity.value * step.exp()));
            } else {
                quantity.status = if self.free == 0 { Status::Fixed } else { Status::Unidentified };
            }
        }
    }
}
