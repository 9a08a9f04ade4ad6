//! The Mino process.

mod em;
mod problem;

use self::problem::problem;
use crate::family::Fitting;
use crate::methods::maximum::{bfgs, random_draws, random_search, scan_and_newton};
use crate::methods::mcmc::{Strength, mcmc, sample};
use crate::options::Particular;

pub(super) const FITTING: Fitting = Fitting {
    name: "mino",
    methods: &[
        scan_and_newton(|request| problem(request)?.by_newton()),
        bfgs(|request| problem(request)?.by_bfgs()),
        random_search(|request| problem(request)?.by_random_search(true)),
        random_draws(|request| problem(request)?.by_random_search(false)),
        em::METHOD,
        mcmc(|request| sample(&problem(request)?, STRENGTH)),
    ],
    options: &[Particular::Draws],
    ..Fitting::PLAIN
};

/// The factor on the rate just after an event.
const STRENGTH: Strength =
    Strength { of: |alpha, _| 1.0 + alpha, alpha: |strength, _| strength - 1.0, prior_mean: 5.0 };
