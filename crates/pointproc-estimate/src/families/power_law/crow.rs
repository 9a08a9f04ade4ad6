//! Exact bounds on the MTBF of a power-law process (Crow 1974, 1982; MIL-HDBK-189).

use pointproc_special::internal::{find_root, gamma_quantile, gauss_nodes, ln_gamma};
use pointproc_special::regularized_lower_gamma;

/// A test of units that were all observed from age 0 to `end`.
pub(super) struct Record {
    pub(super) count: f64,
    pub(super) units: f64,
    pub(super) end: f64,
    /// Σ ln(end/t) over the events.
    pub(super) logs: f64,
}

impl Record {
    /// The MTBF's quantiles at `age`, for a test that stopped at a failure.
    ///
    /// The shape times `logs`, and the expected count at the end, are then independent gamma variables of shapes
    /// n − 1 and n. The rate at any age follows from the two.
    pub(super) fn ended_by_failure(&self, age: f64, chances: [f64; 4]) -> [f64; 4] {
        let n = self.count;
        let [low, high] = [1e-10, 1.0 - 1e-10].map(|p| gamma_quantile(n - 1.0, p).ln());
        let panels = if age == self.end { 8 } else { 40 };
        let node = |(log, weight): (f64, f64)| {
            let shape = log.exp() / self.logs;
            let mass = weight * ((n - 1.0) * log - log.exp() - ln_gamma(n - 1.0)).exp();
            // The logarithm of the MTBF times the expected count.
            [mass, (self.units * self.end / shape).ln() + (1.0 - shape) * (age / self.end).ln()]
        };
        let nodes: Vec<[f64; 2]> = gauss_nodes(low, high, panels).map(node).collect();
        let above = |log: f64| {
            nodes
                .iter()
                .map(|[mass, product]| mass * regularized_lower_gamma(n, (product - log).min(700.0).exp()))
                .sum::<f64>()
        };
        let (least, most) = pointproc_special::internal::extent(nodes.iter().map(|node| node[1]));
        let [few, many] = [1e-10, 1.0 - 1e-10].map(|p| gamma_quantile(n, p).ln());
        chances.map(|p| find_root(least - many, most - few, 1e-9, |log| 1.0 - above(log) - p).exp())
    }

    /// The bounds at the end, for a test that stopped at a set time. `chances` alternate between lower and upper ones.
    ///
    /// Given `logs`, the chance of j events goes as xʲ/(j!·(j − 1)!), with x = logs·units·end/MTBF. The count is
    /// discrete, so these bounds hold at least as often as they claim.
    pub(super) fn ended_by_time(&self, chances: [f64; 4]) -> [f64; 4] {
        let n = self.count;
        let reach = 20.0 / n.sqrt() + 25.0 / n;
        let bound = |index: usize| {
            let most = if index.is_multiple_of(2) { n } else { n - 1.0 };
            let log = find_root(2.0 * n.ln() - reach, 2.0 * n.ln() + reach.min(8.0), 1e-10, |log| {
                at_most(most, log) - chances[index]
            });
            self.logs * self.units * self.end / log.exp()
        };
        std::array::from_fn(bound)
    }
}

/// The chance of at most `most` events, at x = e^`log`.
fn at_most(most: f64, log: f64) -> f64 {
    let mode = (log / 2.0).exp().ceil();
    let reach = (6.0 * mode.sqrt() + 15.0).ceil();
    let x = log.exp();
    let mut count = (mode - reach).max(1.0);
    let mut term = 1e-150;
    let mut below = 0.0;
    let mut total = 0.0;
    while count <= mode + reach {
        total += term;
        below += if count <= most { term } else { 0.0 };
        term *= x / (count * (count + 1.0));
        count += 1.0;
    }
    below / total
}
