use pointproc_core::{Bound, Events, Process, State, Window};
use pointproc_distributions::internal::{non_negative, positive};
use pointproc_special::internal::exp_ratio;

use crate::likelihood::{Derivatives, Likelihood, total};
use crate::{Family, Kind};
use crate::{Model, ModelError, Spec, Units};

pub(crate) const FAMILY: Family = Family {
    name: "birth",
    kind: Kind::Excitation,
    formula: "λ = mu + alpha·N, N the number of events so far",
    parameters: "mu, alpha",
    per_channel: true,
    build: |spec| Ok(Box::new(Birth::from_spec(spec)?)),
    likelihood: Some(|events| Box::new(BirthLikelihood::new(events))),
    example: |n| (format!("mu={},alpha=0.2", n / 31.945), 10.0),
};

/// The linear pure birth process: λ = μ + α·N, with N the number of events so far, history included.
///
/// For any other function of time and count, use [`CustomProcess`](crate::CustomProcess) with a memory of 0.
/// Source: Damaj 2015, I.4.2 and I.5.1.
#[derive(Debug, Clone, PartialEq)]
pub struct Birth {
    mu: f64,
    alpha: f64,
}

impl Birth {
    /// The process for μ > 0 and α ≥ 0. With α = μ it is the Yule process. Fails on any other value, or one that is not
    /// finite.
    pub fn new(mu: f64, alpha: f64) -> Result<Self, ModelError> {
        Ok(Self { mu: positive("mu", mu)?, alpha: non_negative("alpha", alpha)? })
    }

    pub(crate) fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
        Self::new(spec.number("mu")?, spec.number("alpha")?)
    }
}

/// An intensity that rises at each event by `step(count so far, mark)` and otherwise stays put.
pub(crate) struct Staircase<F> {
    rate: f64,
    step: F,
    count: usize,
    now: f64,
}

impl<F: Fn(usize, Option<f64>) -> f64> Staircase<F> {
    pub(crate) fn new(rate: f64, step: F) -> Self {
        Self { rate, step, count: 0, now: 0.0 }
    }
}

impl<F: Fn(usize, Option<f64>) -> f64> State for Staircase<F> {
    fn advance(&mut self, offset: f64) {
        self.now = offset;
    }

    fn record(&mut self, _: usize, mark: Option<f64>) {
        self.rate += (self.step)(self.count, mark);
        self.count += 1;
    }

    fn intensities(&self, out: &mut [f64]) {
        out[0] = self.rate;
    }

    fn compensators(&self, until: f64, out: &mut [f64]) {
        out[0] = self.rate * (until - self.now);
    }

    fn bound(&self) -> Bound {
        Bound::new(self.rate, f64::INFINITY)
    }
}

impl Process for Birth {
    fn begin(&self, _: f64) -> Box<dyn State + '_> {
        Box::new(Staircase::new(self.mu, |_, _| self.alpha))
    }
}

impl Model for Birth {
    fn spec(&self) -> Spec {
        Spec::new("birth").with_number("mu", self.mu).with_number("alpha", self.alpha)
    }

    fn describe(&self, _: Window, units: &dyn Units) -> String {
        format!(
            "The rate starts at {}, and every event raises it for good by {}.",
            units.rate(self.mu),
            units.rate(self.alpha)
        )
    }

    fn expected_count(&self, window: Window) -> Option<f64> {
        Some(self.mu * window.length() * exp_ratio(self.alpha * window.length()))
    }

    fn diluted(&self, factor: f64) -> Option<Box<dyn Model>> {
        Some(Box::new(Self::new(self.mu * factor, self.alpha).ok()?))
    }
}

/// The likelihood of `birth`.
#[derive(Debug)]
struct BirthLikelihood {
    /// How many events happened with each number of earlier events.
    tally: Vec<f64>,
    exposure: f64,
    /// ∫ N(t) dt.
    lived: f64,
}

impl BirthLikelihood {
    /// Reduces the events.
    fn new(events: &Events) -> Self {
        let (mut tally, mut lived) = (Vec::new(), 0.0);
        for trial in events.trials() {
            let mut before = trial.history();
            tally.resize(tally.len().max(before + trial.count()), 0.0);
            for tied in trial.offsets().chunk_by(|a, b| a == b) {
                tally[before] += tied.len() as f64;
                before += tied.len();
            }
            lived +=
                trial.all_offsets().iter().map(|&offset| trial.exposure() - trial.exposure_until(offset)).sum::<f64>();
        }
        Self { tally, exposure: events.exposure(), lived }
    }
}

impl Likelihood for BirthLikelihood {
    fn evaluate(&self, values: &[f64]) -> Derivatives {
        let (mu, alpha) = (values[0], values[1]);
        let scored = self.tally.iter().enumerate().map(|(before, count)| {
            let (n, u) = (before as f64, 1.0 / (mu + alpha * before as f64));
            [-u.ln(), u, n * u, -u * u, -n * u * u, -n * n * u * u].map(|term| count * term)
        });
        let spent = [-mu * self.exposure - alpha * self.lived, -self.exposure, -self.lived, 0.0, 0.0, 0.0];
        let sums = total(scored.chain([spent]));
        Derivatives::from_triangle(sums[0], &sums[1..3], &sums[3..])
    }
}
