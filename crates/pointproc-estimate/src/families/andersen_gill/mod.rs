//! The model of Andersen and Gill (1982), by Cox's partial likelihood. Units are compared at equal ages.

mod partial;

use pointproc_core::Events;
use pointproc_models::Spec;
use pointproc_models::internal::{Ratios, step_rates};
use pointproc_special::internal::{chi_squared_sf, dot};

use self::partial::{Partial, Tied};
use crate::error::needs;
use crate::family::{Fitting, Method};
use crate::fleet::robust::Sandwich;
use crate::fleet::screen::{Screened, fault, screen};
use crate::methods::hold::hold;
use crate::options::FamilyOption;
use crate::request::Request;
use crate::solve::{Coordinate, linear, newton};
use crate::uncertainty::Covariance;
use crate::{Fit, FitError, Skip};

pub(super) const FITTING: Fitting = Fitting {
    name: "andersen-gill",
    methods: &[EFRON, BRESLOW],
    options: &[FamilyOption::Covariates],
    // A partial likelihood cannot be compared with a whole one.
    applies: |_| Err(Skip::NotComparable),
    ..Fitting::PLAIN
};

const EFRON: Method = Method {
    name: "efron",
    summary: "partial likelihood with Efron's rule for ties, and robust errors",
    cost: 2.0,
    example: None,
    fit: |request| fit(request, Tied::Efron),
};

const BRESLOW: Method = Method {
    name: "breslow",
    summary: "the same with Breslow's rule",
    fit: |request| fit(request, Tied::Breslow),
    ..EFRON
};

/// The most steps in which the model keeps the course of the rate.
const STEPS: usize = 40;

/// The model with these effects, and the course of the rate that goes with them.
fn model(name: &str, events: &Events, times: &[f64], ratios: &Ratios) -> Spec {
    let steps = (times.len() / 10).clamp(1, STEPS);
    let inner: Vec<f64> = (1..steps).map(|step| times[step * times.len() / steps]).collect();
    let ages = [&[0.0][..], &inner, &[events.longest()]].concat();
    let pairs: Vec<[f64; 2]> = ratios.0.iter().map(|ratio| [ratio.coefficient, ratio.origin]).collect();
    ratios.added_to(Spec::new(name).with_list("ages", &inner).with_list("rates", &step_rates(events, &ages, &pairs)))
}

/// The robust score test of no effect at all, from each unit's score there.
fn add_score_test(fit: &mut Fit, scores: &[Vec<f64>]) {
    let size = scores[0].len();
    let total: Vec<f64> = (0..size).map(|index| scores.iter().map(|score| score[index]).sum()).collect();
    let square = |at: usize| scores.iter().map(|score| score[at / size] * score[at % size]).sum();
    let Some(precision) = linear::inverse(&(0..size * size).map(square).collect::<Vec<f64>>()) else { return };
    let statistic = dot(&total, &linear::times(&precision, &total));
    fit.add_number("robust_score", statistic);
    fit.add_number("robust_score_p_value", chi_squared_sf(size as f64, statistic));
}

/// Fails on a covariate that never differs between the units that are compared.
fn check_compared(partial: &Partial, screened: &Screened, count: usize) -> Result<(), FitError> {
    let size = screened.means.len();
    let bends = partial.evaluate(&vec![0.0; size]).hessian;
    let information = |index: usize| -bends[index * (size + 1)] / screened.deviations[index].powi(2);
    match (0..size).find(|&index| information(index) < 1e-9 * count as f64) {
        Some(index) => Err(fault(
            &screened.ratios.0[index].name,
            "is the same for all units of one age, so it cannot be told from ageing; use a Poisson model",
        )),
        None => Ok(()),
    }
}

fn fit(request: &Request, tied: Tied) -> Result<Fit, FitError> {
    let Request { model: name, events, options, .. } = *request;
    needs(request.has_covariates(), name, "covariates; name their columns with --covariates")?;
    needs(events.trials().len() > 1, name, "several units to compare; name their column with --trial")?;
    let screened = screen(events)?;
    let partial = Partial::new(events, &screened.means, tied);
    check_compared(&partial, &screened, events.count())?;

    let size = screened.means.len();
    let mut ratios = screened.ratios.clone();
    let start = model(name, events, partial.times(), &ratios);
    let first = start.range("rates").end;
    let mut coordinates = [vec![Coordinate::HELD; first], screened.coordinates()].concat();
    coordinates.resize(start.values().len(), Coordinate::HELD);
    let start = hold(&start, &mut coordinates, &options.fixed)?.values();
    let own = &coordinates[first..first + size];
    let objective = |values: &[f64]| partial.evaluate(values);
    let solution = newton(&objective, own, &start[first..first + size]).refreshed(&objective);
    let covariance = Covariance::from_hessian(&solution.at.hessian, own, &solution.values);
    screened.check_finite(&covariance, own, 0)?;

    ratios.0.iter_mut().zip(&solution.values).for_each(|(ratio, &value)| ratio.coefficient = value);
    let spec = model(name, events, partial.times(), &ratios);
    let mut fit = Fit::new(&spec, |index| coordinates[index].free, solution.at.value)?;
    fit.stop = solution.stop;
    fit.iterations = solution.iterations;
    let covariance =
        Covariance { indices: covariance.indices.iter().map(|index| first + index).collect(), ..covariance };
    fit.set_wald(&coordinates, &covariance, request.level);
    if request.is_replicate {
        return Ok(fit);
    }
    let padded = |score: Vec<f64>| [vec![0.0; first], score].concat();
    let scores: Vec<Vec<f64>> = partial.scores(&solution.values).into_iter().map(padded).collect();
    let sandwich = Sandwich::new(covariance, &scores);
    fit.widen(&sandwich, &coordinates, 0);
    for (index, ratio) in (first..).zip(&ratios.0) {
        fit.add_covariate(&ratio.name, 0, index, sandwich.of(index));
    }
    add_score_test(&mut fit, &partial.scores(&vec![0.0; size]));
    fit.notes.extend(screened.notes);
    let note = "The log-likelihood is a partial one, so its AIC compares only with other fits of this model. A forecast \
                takes the rate's course as known and the units as alike; a Poisson model with --frailty does neither.";
    fit.notes.push(note.into());
    Ok(fit)
}
