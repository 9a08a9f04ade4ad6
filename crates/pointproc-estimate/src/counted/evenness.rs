//! Whether counts follow a given course, once their own variance is allowed for.

use pointproc_special::internal::variance_ratio_sf;

use super::cell::total;
use super::profile::Profile;
use super::replicates::Replicates;
use crate::term::TermTest;

/// One part of the columns, as a term of Pearson's χ².
struct Part {
    /// The weights of the columns' counts in its excess of events.
    weights: Vec<f64>,
    excess: f64,
    expected: f64,
}

/// The mean of Pearson's χ² by the replicates, and its effective degrees of freedom (Rao and Scott 1981). Those are fewer
/// than the parts when bursts reach over several.
fn satterthwaite(replicates: &Replicates, parts: &[Part]) -> (f64, f64) {
    let scaled =
        |part: &Part| replicates.residuals(&part.weights).map(|residual| residual / part.expected.sqrt()).collect();
    let residuals: Vec<Vec<f64>> = parts.iter().map(scaled).collect();
    let covariance = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let trace: f64 = residuals.iter().map(|part| covariance(part, part)).sum();
    let squares: f64 = residuals.iter().flat_map(|a| residuals.iter().map(|b| covariance(a, b).powi(2))).sum();
    (trace * (replicates.freedom() + 1.0) / replicates.freedom(), (trace * trace / squares).max(1.0))
}

impl Profile {
    /// Tests the `expected` counts of the columns, in parts of some `length`. They were `fitted` with so many parameters.
    /// Their variance is taken to be `inflation` times what neighbours show. There is no test if nothing shows it.
    pub(super) fn test(&self, expected: &[f64], fitted: usize, length: usize, inflation: f64) -> Option<TermTest> {
        let mut parts = Vec::new();
        for (place, (cells, means)) in self.columns.chunks(length).zip(expected.chunks(length)).enumerate() {
            let expected: f64 = means.iter().sum();
            if expected > 0.0 {
                let share = expected / self.whole().count;
                let weights =
                    (0..self.columns.len()).map(|column| f64::from(column / length == place) - share).collect();
                parts.push(Part { weights, excess: total(cells).count - expected, expected });
            }
        }
        let freedom = parts.len().checked_sub(fitted).filter(|&freedom| freedom > 0)? as f64;
        let f_test = |ratio: f64, above: f64, below: f64| TermTest {
            p_value: variance_ratio_sf(above, below, ratio),
            gain: ratio * above / 2.0,
        };
        let by_neighbours = self.dispersions.as_ref().map(|&(_, below)| {
            let term =
                |part: &Part| part.excess.powi(2) / part.expected / self.design_effect(&part.weights, length).value;
            f_test(parts.iter().map(term).sum::<f64>() / freedom / inflation, freedom, below)
        });
        let by_replicates = self.replicates.as_ref().map(|replicates| {
            let pearson: f64 = parts.iter().map(|part| part.excess.powi(2) / part.expected).sum();
            let (mean, above) = satterthwaite(replicates, &parts);
            f_test(pearson / mean.max(freedom), above, above * replicates.freedom())
        });
        by_neighbours.into_iter().chain(by_replicates).max_by(|a, b| a.p_value.total_cmp(&b.p_value))
    }
}
