//! Least squares for step kernels (Reynaud-Bouret and Schbath 2010).
//!
//! With f(t) the counts of recent events in each step, the weights solve G·w = Σ f(tᵢ), where G = ∫ f·fᵀ dt. They can
//! be negative. Their covariance is G⁻¹(Σ f·fᵀ)G⁻¹.

use pointproc_core::{Event, Events};

use super::row::{Cache, Row};
use super::setup::HawkesProblem;
use crate::error::needs;
use crate::family::Method;
use crate::request::Request;
use crate::solve::{Coordinate, linear};
use crate::uncertainty::Covariance;
use crate::{Fit, FitError};

pub(super) const METHOD: Method = Method {
    name: "least-squares",
    summary: "least squares for a step kernel, in closed form",
    cost: 1.0,
    example: Some(("step", "mu=1,alpha=[1,0.375],edges=[0.2,1]")),
    fit,
};

/// G, from the overlaps of the steps of each pair of events.
fn gram(events: &Events, edges: &[f64]) -> Vec<f64> {
    let (size, reach) = (1 + events.channels() * edges.len(), edges[edges.len() - 1]);
    let mut gram = vec![0.0; size * size];
    gram[0] = events.exposure();
    for trial in events.trials() {
        let (all, length): (Vec<Event>, _) = (trial.iter().collect(), trial.window().length());
        let steps = |event: Event| {
            let on = move |lag: f64| (event.offset + lag).clamp(0.0, length);
            (0..edges.len()).map(move |k| {
                (1 + event.channel * edges.len() + k, on(if k == 0 { 0.0 } else { edges[k - 1] }), on(edges[k]))
            })
        };
        for (index, &event) in all.iter().enumerate() {
            for (row, from, to) in steps(event) {
                [row, row * size, row * size + row].into_iter().for_each(|at| gram[at] += to - from);
                let later = all[index + 1..].iter().take_while(|other| other.offset < event.offset + reach);
                for (column, other_from, other_to) in later.flat_map(|&other| steps(other)) {
                    let overlap = (to.min(other_to) - from.max(other_from)).max(0.0);
                    [row * size + column, column * size + row].into_iter().for_each(|at| gram[at] += overlap);
                }
            }
        }
    }
    gram
}

fn fit(request: &Request) -> Result<Fit, FitError> {
    let options = request.options.clone().kernel(request.options.kernel.as_deref().unwrap_or("step"));
    let problem = HawkesProblem::new(&Request { options: &options, ..*request }, false)?;
    let plain = problem.spec.option("baseline") == Some("constant") && !options.marked && options.penalty.is_none();
    let edges = problem.spec.get("edges").filter(|_| plain);
    needs(edges.is_some(), "least-squares", "the step kernel and a constant baseline, with no marks or penalty")?;
    needs(!request.events.has_pauses(), "least-squares", "observation without pauses; use newton")?;
    let (gram, mut values, cache) =
        (gram(request.events, edges.unwrap_or_default()), problem.spec.values(), Cache::default());
    let (model, size) = (problem.model(&values).ok_or(FitError::Impossible)?, gram.len().isqrt());
    let mut covariance = Covariance { indices: Vec::new(), matrix: Vec::new() };
    for (receiver, indices) in problem.layout.rows.iter().enumerate() {
        let row = Row::new(&problem, &model, receiver, false, &cache);
        let free: Vec<usize> = (0..size)
            .filter(|&place| problem.coordinates[indices[place]].free && gram[place * size + place] > 0.0)
            .collect();
        let held: Vec<f64> =
            indices.iter().map(|&index| if problem.coordinates[index].free { 0.0 } else { values[index] }).collect();
        let (columns, explained): (Vec<&[f64]>, _) =
            (free.iter().map(|&place| &row.features[place].columns[0][..]).collect(), linear::times(&gram, &held));
        let sums: Vec<f64> =
            columns.iter().zip(&free).map(|(column, &place)| column.iter().sum::<f64>() - explained[place]).collect();
        let inverse = linear::inverse(&linear::submatrix(&gram, &free, 1.0));
        needs(inverse.is_some(), "least-squares", "steps that the events can tell apart; use fewer or wider ones")?;
        let (inverse, mut scatter) = (inverse.unwrap_or_default(), vec![0.0; free.len() * free.len()]);
        linear::subtract_gram(&mut scatter, &columns, &vec![1.0; row.count()]);
        let spread = linear::sandwich(&inverse, &scatter);
        for (at, weight) in linear::times(&inverse, &sums).into_iter().enumerate() {
            values[indices[free[at]]] = if free[at] == 0 { weight.max(0.0) } else { weight };
            covariance.indices.push(indices[free[at]]);
            covariance.matrix.push(-spread[at * free.len() + at]);
        }
    }
    let levels = problem.spec.range("mu");
    let signed = |(index, coordinate): (usize, &Coordinate)| {
        coordinate.at_least(if levels.contains(&index) { 0.0 } else { f64::NEG_INFINITY })
    };
    let (coordinates, spec): (Vec<Coordinate>, _) =
        (problem.coordinates.iter().enumerate().map(signed).collect(), problem.spec.with_values(&values));
    let mut fit = Fit::new(&spec, |index| coordinates[index].free, 0.0)?;
    fit.log_likelihood = fit.model.log_likelihood(request.events);
    if !fit.log_likelihood.is_finite() {
        fit.notes.push("The fitted intensity is zero at some event, so there is no log-likelihood. Maximum likelihood (newton) avoids that.".into());
    }
    fit.set_wald(&coordinates, &covariance, request.level);
    Ok(fit)
}
