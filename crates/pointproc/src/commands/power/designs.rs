//! The tests of Damaj 2015, IV.3, each against a given model, and their power.

use pointproc_core::internal::map_indexed;
use pointproc_core::{Events, Window, subseed};
use pointproc_hypothesis::{TestOptions, power, test};
use pointproc_models::{Model, Poisson};
use pointproc_simulate::Simulation;
use pointproc_special::internal::sorted;

use crate::commands::Error;
use crate::commands::error::{require, usage};

/// The records simulated from the model, and as many from each null.
pub(super) const RUNS: usize = 2000;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Statistic {
    HawkesScore,
    Count,
    MinoScore,
}

/// A test against a model whose rate `mu` changes by `alpha` after an event, for a time of about 1/`beta`.
#[derive(Debug, Clone, Copy)]
pub(super) struct Design {
    statistic: Statistic,
    /// Whether the test is told `mu`, or estimates the rate.
    pub(super) is_rate_known: bool,
    mu: f64,
    alpha: f64,
    beta: f64,
}

impl Design {
    /// The tests that are made for `model`, and its mean rate.
    pub(super) fn all(model: &dyn Model) -> Result<(Vec<Self>, f64), Error> {
        use Statistic::{Count, HawkesScore, MinoScore};
        let spec = model.spec();
        let exponential = model.as_hawkes().and_then(|hawkes| hawkes.as_exponential());
        let (tests, [mu, alpha, beta], mean_rate) = match (exponential, model.as_renewal(), &spec.values()[..]) {
            (Some([mu, alpha, beta]), ..) if mu > 0.0 => {
                require(alpha < beta, "this Hawkes process explodes; give an alpha below beta")?;
                let tests = vec![(HawkesScore, false), (HawkesScore, true), (Count, true)];
                (tests, [mu, alpha, beta], mu / (1.0 - alpha / beta))
            }
            (_, Some(law), &[mu, alpha, beta]) if spec.name() == "mino" => {
                (vec![(MinoScore, false), (MinoScore, true)], [mu, alpha, beta], 1.0 / law.mean())
            }
            _ => {
                return usage(format!(
                    "there is no power function for this {} model; give mino, or hawkes with one channel, an \
                     exponential kernel, a constant mu > 0 and alpha ≥ 0",
                    spec.name()
                ));
            }
        };
        let design = |(statistic, is_rate_known)| Self { statistic, is_rate_known, mu, alpha, beta };
        Ok((tests.into_iter().map(design).collect(), mean_rate))
    }

    /// Its name for `pointproc test`.
    pub(super) fn name(&self) -> &'static str {
        match self.statistic {
            Statistic::HawkesScore => "dachian-kutoyants",
            Statistic::Count => "dachian-kutoyants-nonparametric",
            Statistic::MinoScore => "mino",
        }
    }

    /// The power in a record of that `length`, by the limit in which a weak effect meets a long record.
    pub(super) fn limiting_power(&self, length: f64, level: f64) -> f64 {
        let Self { mu, beta, is_rate_known, .. } = *self;
        let local_effect = self.alpha * length.sqrt();
        match self.statistic {
            Statistic::HawkesScore => power::dachian_kutoyants(local_effect, mu, beta, is_rate_known, level),
            Statistic::Count => power::nonparametric(local_effect / beta, mu, level),
            Statistic::MinoScore => power::mino(local_effect, mu, beta, is_rate_known, level),
        }
    }

    /// The length at which the limiting power reaches `target`. None does without an effect.
    pub(super) fn length_for(&self, target: f64, level: f64) -> Option<f64> {
        let reaches = |log_length: f64| self.limiting_power(log_length.exp(), level) >= target;
        let (mut short, mut long) = (f64::MIN_POSITIVE.ln(), f64::MAX.ln() - 1.0);
        if !reaches(long) {
            return None;
        }
        while long - short > 1e-12 {
            let middle = (short + long) / 2.0;
            if reaches(middle) { long = middle } else { short = middle }
        }
        Some(long.exp())
    }

    /// The statistic of each of `RUNS` records of `model`, but for those with too few events for the test.
    fn statistics(&self, model: &dyn Model, window: Window, seed: u64) -> Result<Vec<f64>, Error> {
        let test = test(self.name())?;
        // Only the statistic is wanted, so the test's own simulations are cut to the fewest.
        let mut options = TestOptions::new().beta(self.beta).replicates(1);
        if self.is_rate_known {
            options = options.rate(self.mu);
        }
        let runs = map_indexed(RUNS, |run| {
            let events: Events = Simulation::new(model, window).seed(subseed(seed, run as u64)).run()?;
            Ok(test.run(&events, &options).ok().map(|result| result.statistic))
        });
        runs.into_iter().filter_map(Result::transpose).collect()
    }

    /// The share of the records of `model` in which the test rejects. A record too short for it counts as a miss.
    ///
    /// Each statistic is read against one shared sample from the null, and not against a sample of its own. That makes
    /// the same test at a thousandth of the cost.
    pub(super) fn simulated_power(
        &self,
        model: &dyn Model,
        mean_rate: f64,
        window: Window,
        level: f64,
        seed: u64,
    ) -> Result<f64, Error> {
        let poisson = Poisson::new(if self.is_rate_known { self.mu } else { mean_rate })?;
        let null = sorted(self.statistics(&poisson, window, subseed(seed, 0))?);
        let tail = |as_extreme: usize| (as_extreme + 1) as f64 / (null.len() + 1) as f64;
        let rejects = |statistic: &&f64| {
            let upper = tail(null.len() - null.partition_point(|other| other < *statistic));
            let lower = tail(null.partition_point(|other| other <= *statistic));
            let p_value = if self.statistic == Statistic::MinoScore { 2.0 * upper.min(lower) } else { upper };
            p_value <= level
        };
        Ok(self.statistics(model, window, subseed(seed, 1))?.iter().filter(rejects).count() as f64 / RUNS as f64)
    }
}
