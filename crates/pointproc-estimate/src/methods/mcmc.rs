//! Bayesian inference in a rate μ, an effect α and its decay β, by adaptive random-walk Metropolis.
//!
//! The priors are independent, wide and free of units. With r the mean rate, ln(μ/r) and ln(β/r) are normal with
//! standard deviations 2.5 and 3. The family says what its [`Strength`] is.

use pointproc_core::{Stream, stream};
use rand::RngExt;
use rand_distr::{Distribution, StandardNormal};

use crate::error::needs;
use crate::family::{Method, Run};
use crate::methods::chains::{CHAINS, summarize};
use crate::methods::problem::Problem;
use crate::solve::linear;
use crate::{Fit, FitError};

/// The entry of a family that is fitted by [`sample`].
pub(crate) const fn mcmc(fit: Run) -> Method {
    let summary =
        "posterior medians and credible intervals from four Markov chains, with R-hat and effective sample size";
    Method { name: "mcmc", summary, cost: 60.0, example: None, fit }
}

/// The positive number that measures a family's effect, and has the exponential prior.
pub(crate) struct Strength {
    /// From α and β.
    pub(crate) of: fn(f64, f64) -> f64,
    /// Back to α, from the strength and β.
    pub(crate) alpha: fn(f64, f64) -> f64,
    pub(crate) prior_mean: f64,
}

/// Steps for each draw that is kept.
const THINNING: usize = 2;

/// The posterior in the logarithms of μ, the strength and β.
struct Posterior<'a> {
    problem: &'a Problem<'a>,
    held: Vec<f64>,
    strength: Strength,
}

impl Posterior<'_> {
    fn values(&self, point: &[f64; 3]) -> Vec<f64> {
        let or_held =
            |index: usize, value: f64| if self.problem.coordinates[index].free { value } else { self.held[index] };
        let beta = or_held(2, point[2].exp());
        vec![or_held(0, point[0].exp()), or_held(1, (self.strength.alpha)(point[1].exp(), beta)), beta]
    }

    fn point(&self, values: &[f64]) -> [f64; 3] {
        [values[0], (self.strength.of)(values[1], values[2]).max(0.01), values[2]].map(f64::ln)
    }

    fn log_density(&self, point: &[f64; 3]) -> f64 {
        let (values, ln_rate) = (self.values(point), self.problem.request.events.mean_rate().ln());
        let prior = point[1]
            - point[1].exp() / self.strength.prior_mean
            - 0.5 * (((point[0] - ln_rate) / 2.5).powi(2) + ((point[2] - ln_rate) / 3.0).powi(2));
        if self.problem.coordinates[2].clamp(values[2]) == values[2] {
            prior + self.problem.likelihood.value(&values)
        } else {
            f64::NEG_INFINITY
        }
    }

    fn chain(&self, centre: [f64; 3], draws: usize, random: &mut Stream) -> Vec<Vec<f64>> {
        let guess = (1.0 / self.problem.request.events.count() as f64).sqrt();
        let mut factor = vec![guess, 0.0, 0.0, 0.0, guess, 0.0, 0.0, 0.0, guess];
        let free = |index: usize| f64::from(self.problem.coordinates[index].free);
        let propose = |from: [f64; 3], factor: &[f64], scale: f64, random: &mut Stream| {
            let steps = linear::times(factor, &[(); 3].map(|()| StandardNormal.sample(random)));
            let point = [0, 1, 2].map(|index| from[index] + free(index) * scale * steps[index]);
            (point, self.log_density(&point))
        };
        // The chains start apart, or R-hat could not tell whether they have met.
        let mut here = Some(propose(centre, &factor, 10.0, random))
            .filter(|start| start.1.is_finite())
            .unwrap_or_else(|| (centre, self.log_density(&centre)));
        let (mut scale, mut trace) = (1.0, Vec::new());
        for (steps, tuning) in [(200, true), (300, true), (500, true), (draws / 2, true), (THINNING * draws, false)] {
            trace.clear();
            for _ in 0..steps {
                // A long step now and then crosses flat stretches of the posterior.
                let there =
                    propose(here.0, &factor, scale * if random.random_range(0..10) == 0 { 4.0 } else { 1.0 }, random);
                let accepted = random.random::<f64>().ln() < there.1 - here.1;
                here = if accepted { there } else { here };
                scale *= if tuning { (0.05 * (f64::from(accepted) - 0.28)).exp() } else { 1.0 };
                trace.push(here.0);
            }
            let mean = [0, 1, 2].map(|index| trace.iter().map(|point| point[index]).sum::<f64>() / steps as f64);
            let moment = |a: usize, b: usize| {
                trace.iter().map(|point| (point[a] - mean[a]) * (point[b] - mean[b])).sum::<f64>() / steps as f64
            };
            let covariance: Vec<f64> = (0..9)
                .map(|at| moment(at / 3, at % 3) + if at % 4 == 0 { 1e-3 * guess * guess } else { 0.0 })
                .collect();
            (factor, scale) = linear::cholesky(&covariance).map_or((factor, scale), |learnt| (learnt, 1.3));
        }
        trace.iter().step_by(THINNING).map(|point| self.values(point)).collect()
    }
}

/// The posterior of a problem in (μ, α, β).
pub(crate) fn sample(problem: &Problem, strength: Strength) -> Result<Fit, FitError> {
    let options = problem.request.options;
    needs((100..=10_000_000).contains(&options.draws), "mcmc", "100 to 10,000,000 draws")?;
    let posterior = Posterior { problem, held: problem.spec.values(), strength };
    let centre = posterior.point(&problem.maximize().values);
    let chains = options.progress.map("Markov chains", CHAINS, |chain| {
        posterior.chain(centre, options.draws, &mut stream(options.seed, chain as u64))
    });
    summarize(&problem.spec, |index| problem.coordinates[index].free, chains, &problem.request)
}
