//! EM on the branching structure of a Hawkes process (Veen and Schoenberg 2008).
//!
//! The E step shares each event among the baseline and the earlier events. The M step sets each weight to its expected
//! number of children over its exposure, and each decay from the children's expected lags.

use pointproc_core::internal::map_indexed;
use pointproc_special::internal::{dot, sum_ln};

use super::row::{Cache, Row};
use super::search::coarse_start;
use super::setup::HawkesProblem;
use crate::error::needs;
use crate::family::Method;
use crate::request::Request;
use crate::solve::{Coordinate, em};
use crate::{Fit, FitError};

pub(super) const METHOD: Method = Method {
    name: "em",
    summary: "maximum likelihood by EM on who triggered whom, with each event's probability of being background",
    cost: 10.0,
    example: None,
    fit,
};

/// The log-likelihood at `old`, and the next values.
fn update(problem: &HawkesProblem, old: &[f64]) -> (f64, Vec<f64>) {
    let (mut new, cache) = (old.to_vec(), Cache::default());
    let Some(model) = problem.model(old) else { return (f64::NEG_INFINITY, new) };
    let shares = map_indexed(problem.layout.rows.len(), |receiver| {
        let row = Row::new(problem, &model, receiver, true, &cache);
        let rates = row.intensities(&problem.layout.rows[receiver].iter().map(|&index| old[index]).collect::<Vec<_>>());
        let inverse: Vec<f64> = rates.iter().map(|rate| 1.0 / rate).collect();
        let sums = |feature: &pointproc_models::internal::Feature| {
            feature.columns.iter().take(2).map(|column| dot(column, &inverse)).collect::<Vec<_>>()
        };
        (
            sum_ln(&rates),
            row.features
                .iter()
                .map(|feature| (feature.shapes.first().copied(), sums(feature)))
                .zip(row.integrals)
                .collect::<Vec<_>>(),
        )
    });
    // For each decay: the children's summed lags as seen, and as the model expects them.
    let (mut value, mut lags) = (0.0, vec![[0.0; 2]; old.len()]);
    for (indices, (logs, features)) in problem.layout.rows.iter().zip(shares) {
        value += logs;
        for (&index, ((shape, sums), integrals)) in indices.iter().zip(features) {
            value -= old[index] * integrals[0];
            if problem.coordinates[index].free && integrals[0] > 0.0 {
                new[index] = (old[index] * sums[0] / integrals[0]).max(1e-100);
            }
            if let Some(shape) = shape {
                lags[shape] = [lags[shape][0] - old[index] * sums[1], lags[shape][1] - new[index] * integrals[1]];
            }
        }
    }
    for &shape in problem.shapes.iter().filter(|&&shape| lags[shape][0] > 0.0) {
        new[shape] = problem.coordinates[shape].clamp(old[shape] * (lags[shape][1] / lags[shape][0]).clamp(0.5, 2.0));
        // The weights were set for the old decay. Scaling them with it keeps their branching ratios.
        let (decays, weights) = (problem.spec.range("beta"), problem.spec.range("alpha"));
        for index in
            weights.skip(shape - decays.start).step_by(decays.len()).filter(|&index| problem.coordinates[index].free)
        {
            new[index] *= new[shape] / old[shape];
        }
    }
    (value, new)
}

fn fit(request: &Request) -> Result<Fit, FitError> {
    let problem = HawkesProblem::new(request, false)?;
    let (mut start, cache) = (coarse_start(&problem), Cache::default());
    let model = problem.model(&start).ok_or(FitError::Impossible)?;
    let decays_only = problem.shapes.iter().all(|shape| problem.spec.range("beta").contains(shape))
        && problem.spec.option("kernel") != Some("laguerre");
    let linear = model.is_branching() && request.options.inhibition != Some(true) && request.options.penalty.is_none();
    needs(
        decays_only && linear,
        "em",
        "no inhibition or penalty, and no shape parameter to estimate but exponential decays; use newton",
    )?;
    let mut coordinates = problem.coordinates.clone();
    for (receiver, indices) in problem.layout.rows.iter().enumerate() {
        let neutral = Row::new(&problem, &model, receiver, false, &cache)
            .neutral(&indices.iter().map(|&index| start[index]).collect::<Vec<_>>());
        for (&index, weight) in indices.iter().zip(neutral) {
            (start[index], coordinates[index]) = (
                weight,
                Coordinate { free: coordinates[index].free && weight > 0.0, ..Coordinate::log(1e-100, 1e300) },
            );
        }
    }
    let (mut values, updates) = em(|old| update(&problem, old), &coordinates, &start);
    // EM only tends to a weight of zero.
    (0..values.len())
        .filter(|&index| coordinates[index].free && !problem.shapes.contains(&index))
        .for_each(|index| values[index] *= f64::from(values[index] > 1e-5 * start[index]));
    let mut fit = problem.fit_at(values, updates)?;
    let background = fit.model.untriggered(request.events);
    fit.add_list("background_probability", &background.unwrap_or_default());
    Ok(fit)
}
