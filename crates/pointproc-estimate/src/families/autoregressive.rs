//! The regression of each log gap on those before it.

use pointproc_core::Events;
use pointproc_models::Spec;
use pointproc_models::internal::{GapRegression, Likelihood};
use pointproc_special::internal::{mean_variance, normal_sf};

use crate::error::{enough, needs};
use crate::family::{Fitting, Method};
use crate::methods::gaps::{checked_gaps, sample};
use crate::methods::problem::Problem;
use crate::options::FamilyOption;
use crate::request::Request;
use crate::solve::{Coordinate, newton};
use crate::thresholds::{FEW_EVENTS, REGULAR_LOG_SCALE};
use crate::{Estimate, Fit, FitError, Skip, Term};

pub(super) const FITTING: Fitting = Fitting {
    name: "autoregressive",
    methods: &[Method {
        name: "newton",
        summary: "maximum likelihood, with the order by score",
        cost: 3.0,
        example: None,
        fit,
    }],
    options: &[FamilyOption::Order],
    structure: |options, spec| options.order(spec.parameters().len() - 2),
    applies: |events| {
        let needed = FEW_EVENTS * events.channels();
        Skip::TooFewEvents { needed }.unless(events.count() >= needed)
    },
    terms: Some(terms),
    ..Fitting::PLAIN
};

/// The most earlier gaps that are tried, and the most events on which they are.
const MOST: usize = 8;
const SAMPLE: usize = 20_000;

/// The law of its gaps, and their memory. The model may win by that law alone, so the memory needs a test of its own.
fn terms(fit: &Fit, _: &Events) -> Vec<Term> {
    let [_, scale, weights @ ..] = &fit.estimates[..] else { return Vec::new() };
    let z_value = |weight: &Estimate| weight.standard_error.map_or(0.0, |error| weight.value / error);
    let surest = weights.iter().map(z_value).max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
    let p_value = 2.0 * normal_sf(surest.abs()) * weights.len().max(1) as f64;
    let memory = Term::MEMORY.tested(p_value.min(1.0), 0.5 * surest * surest);
    if scale.value < REGULAR_LOG_SCALE {
        vec![memory, Term::REFRACTORY]
    } else if surest < 0.0 {
        vec![memory, Term::CLUSTERING]
    } else {
        // That short gaps follow short gaps is part of what clustering means.
        vec![Term::CLUSTERING]
    }
}

fn coordinates(order: usize) -> Vec<Coordinate> {
    let weight = Coordinate { lower: -5.0, upper: 5.0, ..Coordinate::linear(1.0) };
    [Coordinate::linear(1.0), Coordinate::log(1e-5, 100.0)].into_iter().chain(vec![weight; order]).collect()
}

/// The values at the order with the best score. Two orders in a row that do not help end the search.
fn choose_order(events: &Events, mut values: Vec<f64>) -> Vec<f64> {
    let early =
        (events.count() > SAMPLE).then(|| events.truncated(SAMPLE as f64 / events.count() as f64).ok()).flatten();
    let likelihood = GapRegression::new(early.as_ref().filter(|early| early.count() > 1000).unwrap_or(events));
    let mut best = ([&values[..], &[0.0]].concat(), f64::NEG_INFINITY);
    for order in 1..=MOST.min(events.count() / 15) {
        if order > best.0.len() {
            break;
        }
        values.push(0.0);
        let solution = newton(&|values| likelihood.evaluate(values), &coordinates(order), &values);
        values = solution.values;
        let merit = solution.at.value - 2.0 * order as f64;
        if merit > best.1 {
            best = (values.clone(), merit);
        }
    }
    best.0
}

fn fit(request: &Request) -> Result<Fit, FitError> {
    let Request { events, options, .. } = *request;
    enough(events.count(), 5)?;
    needs(options.order.is_none_or(|order| order <= 32), "autoregressive", "an order of at most 32")?;
    let logs: Vec<f64> = sample(&checked_gaps(events)?).iter().map(|gap| gap.ln()).collect();
    let (mu, variance) = mean_variance(&logs);
    let plain = vec![mu, ((3.0 * variance).sqrt() / std::f64::consts::PI).max(1e-4)];
    let mut values = if options.order.is_some() { plain } else { choose_order(events, plain) };
    let named = options
        .fixed
        .iter()
        .filter_map(|given| given.name().strip_prefix("phi")?.parse().ok().filter(|&lag| lag <= 32));
    let order = named.fold(options.order.unwrap_or(values.len() - 2), usize::max);
    values.resize(2 + order, 0.0);
    let names = ["mu".into(), "scale".into()].into_iter().chain((1..=order).map(|lag| format!("phi{lag}")));
    let spec = names
        .zip(values)
        .fold(Spec::new(request.model), |spec, (name, value): (String, _)| spec.with_number(&name, value));
    Problem::new(request, &spec, coordinates(order), Box::new(GapRegression::new(events)))?.by_newton()
}
