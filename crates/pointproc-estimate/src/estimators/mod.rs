//! One module for each estimator. None imports another.

mod bfgs;
mod damage_gibbs;
#[cfg(test)]
mod example;
mod hawkes_em;
mod least_squares;
mod mcmc;
pub(crate) mod min_distance;
mod mino_em;
mod newton;
mod periodic;
mod piecewise;
mod power_law;
mod power_law_bayes;
mod random_search;

use crate::Estimator;

/// A model's default is the first entry that lists it.
pub(crate) static ESTIMATORS: &[Estimator] = &[
    newton::ESTIMATOR,
    power_law::ESTIMATOR,
    periodic::ESTIMATOR,
    piecewise::ESTIMATOR,
    bfgs::ESTIMATOR,
    random_search::ESTIMATOR,
    mino_em::ESTIMATOR,
    hawkes_em::ESTIMATOR,
    least_squares::ESTIMATOR,
    mcmc::ESTIMATOR,
    power_law_bayes::ESTIMATOR,
    damage_gibbs::ESTIMATOR,
    min_distance::ESTIMATOR,
];
