//! Maximum likelihood in a few parameters, by four searches.

use pointproc_core::stream;

use super::problem::Problem;
use crate::family::{Method, Run};
use crate::solve::{self, Solution, Stop};
use crate::{Fit, FitError};

/// The entry of a family that is fitted by Newton-Raphson with exact derivatives (Damaj 2015, II.3.2 and III.5.3).
pub(crate) const fn newton(fit: Run) -> Method {
    Method { name: "newton", summary: "maximum likelihood by Newton-Raphson", cost: 2.5, example: None, fit }
}

/// The same for a family that has a decay.
pub(crate) const fn scan_and_newton(fit: Run) -> Method {
    Method {
        summary: "maximum likelihood by Newton-Raphson, after a search over the decay's time scales",
        ..newton(fit)
    }
}

/// The entry of a family that is fitted by BFGS.
pub(crate) const fn bfgs(fit: Run) -> Method {
    let summary = "maximum likelihood by BFGS, after the same search over time scales";
    Method { name: "bfgs", summary, cost: 15.0, example: None, fit }
}

/// The entry of a family that is fitted by differential evolution, which follows ridges that plain draws stall on.
pub(crate) const fn random_search(fit: Run) -> Method {
    let summary = "maximum likelihood by differential evolution, a random search with no derivatives";
    Method { name: "rsm", summary, cost: 10.0, example: None, fit }
}

/// The entry of a family that is fitted by the random search of Damaj 2015, III.5.2.
pub(crate) const fn random_draws(fit: Run) -> Method {
    let summary = "maximum likelihood by keeping the best of random draws, as in Damaj's thesis";
    Method { name: "random-draws", summary, cost: 10.0, example: None, fit }
}

impl Problem<'_> {
    pub(crate) fn by_newton(&self) -> Result<Fit, FitError> {
        self.finish(&self.maximize())
    }

    pub(crate) fn by_bfgs(&self) -> Result<Fit, FitError> {
        self.finish(&self.maximize_by_bfgs())
    }

    pub(crate) fn maximize_by_bfgs(&self) -> Solution {
        let climb = |start: &Vec<f64>| solve::bfgs(&|values| self.evaluate(values), &self.coordinates, start, 1e-9);
        Solution::best(self.starts.iter().map(climb))
    }

    /// It starts from the neutral point, and knows no more.
    pub(crate) fn by_random_search(&self, evolves: bool) -> Result<Fit, FitError> {
        let mut random = stream(self.request.options.seed, 0);
        let height = |values: &[f64]| self.likelihood.value(values);
        let search = if evolves { solve::random_search } else { solve::random_draws };
        let (values, generations) = search(height, &self.coordinates, &self.spec.values(), &mut random);
        let objective = |values: &[f64]| self.evaluate(values);
        self.finish(&Solution::judged(&objective, &self.coordinates, values, generations, Stop::Stalled))
    }
}
