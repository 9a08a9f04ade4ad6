//! Maximum likelihood for an exp-Fourier rate, with its order by AIC and its period given or searched.

use crate::registry::Request;
use crate::shared::period::{best_at, periodic_problem, search_cells};
use crate::shared::uncertainty::Covariance;
use crate::solve::Coordinate;
use crate::{Estimator, Fit, FitError};

pub(super) const ESTIMATOR: Estimator = Estimator {
    method: "newton",
    models: &["periodic"],
    summary: "maximum likelihood, with the order by AIC and the period given or searched",
    cost: 1.0,
    example: None,
    fit,
};

fn fit(request: &Request) -> Result<Fit, FitError> {
    let (problem, events) = (periodic_problem(request)?, request.events);
    let solution = problem.maximize();
    let mut fit = problem.finish(&solution)?;
    let (period, order, count) = (solution.values[0], solution.values.len() / 2 - 1, events.count() as f64);
    if request.options.given("period").is_none() {
        // The period's variance comes from the curvature of its profile, and the coefficients move with it.
        let step = 0.05 * period * period / (events.span().length() * order as f64 * count.sqrt());
        let [below, here, above] = [-step, 0.0, step].map(|shift| best_at(events, period + shift, order));
        let variance = step * step / (2.0 * here.at.value - below.at.value - above.at.value);
        let given = Covariance::from_hessian(&solution.at.hessian, &problem.coordinates, &solution.values);
        let slope = |index: usize| (above.values[index] - below.values[index]) / (2.0 * step);
        let variances = given
            .indices
            .iter()
            .enumerate()
            .map(|(place, &index)| given.variance(place) + slope(index).powi(2) * variance.max(0.0));
        let whole = Covariance {
            indices: [&[0], &given.indices[..]].concat(),
            matrix: [variance].into_iter().chain(variances).collect(),
        };
        // Draws keep the period: with a distant origin of time, a change in it turns the coefficients far beyond linearity.
        let spread = fit.spread.clone();
        fit.set_wald(&[&[Coordinate::POSITIVE], &problem.coordinates[1..]].concat(), &whole);
        (fit.spread, fit.free, fit.search_cost) = (spread, fit.free + 1, 2.0 * (search_cells(events) as f64).ln());
    }
    if fit.score() > 4.0 - 2.0 * count * (events.mean_rate().ln() - 1.0) {
        fit.notes.push("The cycle is no stronger than chance would give: a constant rate serves as well.".into());
    }
    if events.span().length() < 2.0 * period {
        fit.notes.push("The window holds fewer than two periods, so a cycle cannot be told from a trend.".into());
    }
    Ok(fit)
}
