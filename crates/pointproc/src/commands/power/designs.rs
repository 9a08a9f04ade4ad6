//! The tests of Damaj 2015, IV.3, each against a given model, and their power.

use pointproc_core::{Window, subseed};
use pointproc_distributions::{GapLaw, Mino};
use pointproc_hypothesis::internal::has_normal_score;
use pointproc_hypothesis::{TestError, TestOptions, power, test};
use pointproc_models::Model;
use pointproc_simulate::Simulation;

use crate::commands::error::{require, usage};
use crate::commands::{Context, Error};

/// The records that are simulated for one power.
pub(super) const RUNS: usize = 500;
/// The most events that one power may cost, those of the tests' own simulations included: a few seconds.
const BUDGET: f64 = 1e8;
/// The most events in one record.
const MOST_EVENTS: f64 = 50_000.0;
/// The score tests refuse a record with fewer events, so a search for a length starts no lower.
const FEWEST_EVENTS: f64 = 8.0;
/// A search for a length ends when it is known to this factor, which is about what the runs can tell.
const PRECISION: f64 = 1.2;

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
    /// The p-value at which it rejects.
    level: f64,
}

/// What a test made of the simulated records.
#[derive(Debug, Clone)]
pub(super) struct Simulated {
    pub(super) power: f64,
    pub(super) mean_events: f64,
    /// Why it could not be run, for each record on which it could not. Those count as misses.
    pub(super) refusals: Vec<TestError>,
}

/// The length of the record with which a test reaches some power.
#[derive(Debug, Clone, Copy)]
pub(super) enum Needed {
    Simulated(f64),
    /// By the limit law, where simulation costs too much.
    InTheLimit(f64),
    /// The limit's length is too short, and a longer one costs too much to simulate.
    Unknown,
    /// There is no effect to find.
    Never,
}

impl Design {
    /// The tests that are made for `model`.
    pub(super) fn all(model: &dyn Model, level: f64) -> Result<Vec<Self>, Error> {
        use Statistic::{Count, HawkesScore, MinoScore};
        let spec = model.spec();
        let exponential = model.as_hawkes().and_then(|hawkes| hawkes.as_exponential());
        let (tests, [mu, alpha, beta]) = match (exponential, spec.name(), &spec.values()[..]) {
            (Some([mu, alpha, beta]), ..) if mu > 0.0 => {
                require(alpha < beta, "this Hawkes process explodes; give an alpha below beta")?;
                (vec![(HawkesScore, false), (HawkesScore, true), (Count, true)], [mu, alpha, beta])
            }
            (_, "mino", &[mu, alpha, beta]) => (vec![(MinoScore, false), (MinoScore, true)], [mu, alpha, beta]),
            (_, name, _) => {
                return usage(format!(
                    "there is no power function for this {name} model; give mino, or hawkes with an exponential \
                     kernel, a constant mu > 0 and alpha ≥ 0"
                ));
            }
        };
        let design = |(statistic, is_rate_known)| Self { statistic, is_rate_known, mu, alpha, beta, level };
        Ok(tests.into_iter().map(design).collect())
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
    pub(super) fn limiting_power(&self, length: f64) -> f64 {
        let Self { mu, beta, is_rate_known, level, .. } = *self;
        let local_effect = self.alpha * length.sqrt();
        match self.statistic {
            Statistic::HawkesScore => power::dachian_kutoyants(local_effect, mu, beta, is_rate_known, level),
            Statistic::Count => power::nonparametric(local_effect / beta, mu, level),
            Statistic::MinoScore => power::mino(local_effect, mu, beta, is_rate_known, level),
        }
    }

    /// The length at which the limiting power reaches `target`, by bisection of its logarithm.
    fn limiting_length(&self, target: f64) -> Option<f64> {
        let reaches = |log_length: f64| self.limiting_power(log_length.exp()) >= target;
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

    /// The samples of the null behind each p-value: enough for ten to lie beyond the critical value.
    fn replicates(&self) -> f64 {
        (10.0 / self.level).ceil().max(200.0) - 1.0
    }

    fn is_affordable(&self, model: &dyn Model, window: Window) -> bool {
        let length = window.length();
        let own = model.expected_count(window).unwrap_or(f64::INFINITY);
        let rate = if self.is_rate_known { self.mu } else { own / length };
        // With some margin, since each record has a count of its own.
        let is_normal = self.statistic == Statistic::Count || has_normal_score(0.8 * own, rate, self.beta, length, 1.0);
        let of_nulls = if is_normal { 0.0 } else { self.replicates() * (rate * length).max(FEWEST_EVENTS) };
        own <= MOST_EVENTS && RUNS as f64 * (own + of_nulls) <= BUDGET
    }

    /// Runs the test itself on records of `model`, unless that would take too long.
    pub(super) fn simulate(
        &self,
        model: &dyn Model,
        length: f64,
        context: &Context,
    ) -> Result<Option<Simulated>, Error> {
        let Some(window) = Window::new(0.0, length).ok().filter(|&window| self.is_affordable(model, window)) else {
            return Ok(None);
        };
        let test = test(self.name())?;
        let mut options = TestOptions::new().beta(self.beta).replicates(self.replicates() as usize);
        if self.is_rate_known {
            options = options.rate(self.mu);
        }
        let runs = context.progress.map("simulating records", RUNS, |run| {
            let seed = subseed(context.seed, run as u64);
            let events = Simulation::new(model, window).seed(seed).run()?;
            Ok::<_, Error>((events.count(), test.run(&events, &options.clone().seed(!seed))))
        });
        let (mut events, mut rejections, mut refusals) = (0, 0, Vec::new());
        for run in runs {
            let (count, outcome) = run?;
            events += count;
            match outcome {
                Ok(result) => rejections += usize::from(result.p_value <= self.level),
                Err(reason) => refusals.push(reason),
            }
        }
        let per_run = |total: usize| total as f64 / RUNS as f64;
        Ok(Some(Simulated { power: per_run(rejections), mean_events: per_run(events), refusals }))
    }

    /// The length at which the power reaches `target`. For a strong effect the limit's length can be many times too
    /// short, so it only starts a search by simulation: by factors of 2 until the target is enclosed, then by bisection.
    pub(super) fn needed(&self, model: &dyn Model, target: f64, context: &Context) -> Result<Needed, Error> {
        let Some(limit) = self.limiting_length(target) else { return Ok(Needed::Never) };
        let mean_gap = match self.statistic {
            Statistic::MinoScore => Mino::new(self.mu, self.alpha, self.beta).map_or(1.0 / self.mu, |law| law.mean()),
            Statistic::HawkesScore | Statistic::Count => (1.0 - self.alpha / self.beta) / self.mu,
        };
        let start = limit.max(FEWEST_EVENTS * mean_gap);
        let (mut too_short, mut enough) = (None, None);
        loop {
            let length: f64 = match (too_short, enough) {
                (None, None) => start,
                (Some(short), None) => 2.0 * short,
                // Under one event in a record, the power no longer falls with its length.
                (None, Some(long)) if long < mean_gap => return Ok(Needed::Simulated(long)),
                (None, Some(long)) => long / 2.0,
                (Some(short), Some(long)) if long <= PRECISION * short => return Ok(Needed::Simulated(long)),
                (Some(short), Some(long)) => f64::sqrt(short * long),
            };
            match (self.simulate(model, length, context)?, enough) {
                (Some(found), _) if found.power >= target => enough = Some(length),
                (Some(_), _) => too_short = Some(length),
                (None, Some(long)) => return Ok(Needed::Simulated(long)),
                (None, None) if length == limit => return Ok(Needed::InTheLimit(limit)),
                (None, None) => return Ok(Needed::Unknown),
            }
        }
    }
}
