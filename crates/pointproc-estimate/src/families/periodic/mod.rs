//! Maximum likelihood for an exp-Fourier rate, with its order by AIC and its period given or searched.

mod search;

use pointproc_core::Events;
use pointproc_core::Trial;

use self::search::{best_at, periodic_problem};
use crate::FitOptions;
use crate::error::needs;
use crate::family::{Fitting, Method};
use crate::fleet;
use crate::methods::min_distance::{CELLS, min_distance};
use crate::options::FamilyOption;
use crate::request::Request;
use crate::solve::Coordinate;
use crate::term::Size;
use crate::uncertainty::Covariance;
use crate::uncertainty::period::PIVOT;
use crate::uncertainty::period::search_cost;
use crate::{Fit, FitError, Skip, Term};

pub(super) const FITTING: Fitting = Fitting {
    name: "periodic",
    methods: &[NEWTON, min_distance(nearest)],
    options: &[FamilyOption::Order, FamilyOption::Frailty, FamilyOption::Covariates],
    structure: |options, spec| options.with_order_of(spec).holding(spec, &["period"]),
    applies: |events| Skip::NeedsOneChannel.unless(events.channels() == 1),
    variants,
    nothing_found: Some("no cycle was found"),
    terms: Some(terms),
    ..Fitting::PLAIN
};

fn terms(fit: &Fit, _: &Events) -> Vec<Term> {
    let period = fit.model.spec().get("period").and_then(|values| values.first().copied());
    vec![Term { size: period.map(Size::Period), ..Term::CYCLE }]
}

const NEWTON: Method = Method {
    name: "newton",
    summary: "maximum likelihood, with the order by AIC and the period given or searched",
    cost: 1.0,
    example: None,
    fit: |request| fleet::fit(request, periodic_problem, fit),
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
        // The normal law stays that of the coefficients at the fitted period. A draw then moves the period about a pivot.
        let sum_of_times = |trial: &Trial| trial.offsets().iter().map(|at| trial.window().start() + at).sum::<f64>();
        fit.add_number(PIVOT, events.trials().iter().map(sum_of_times).sum::<f64>() / count);
        let spread = fit.spread.clone();
        fit.set_wald(&[&[Coordinate::POSITIVE], &problem.coordinates[1..]].concat(), &whole, request.level);
        (fit.spread, fit.free, fit.search_cost) = (spread, fit.free + 1, search_cost(events));
    }
    if fit.score() > 4.0 - 2.0 * count * (events.mean_rate().ln() - 1.0) {
        fit.notes.push("The cycle is no stronger than chance would give: a constant rate serves as well.".into());
    }
    if events.span().length() < 2.0 * period {
        fit.notes.push("The window holds fewer than two periods, so a cycle cannot be told from a trend.".into());
    }
    Ok(fit)
}

/// Each period of the calendar, and then a search.
fn variants(events: &Events, options: FitOptions) -> Vec<FitOptions> {
    let given = options.calendar.iter().map(|&period| options.clone().fix_values("period", &[period]));
    given.chain([options.clone()]).flat_map(|options| fleet::variants(events, options)).collect()
}

fn nearest(request: &Request) -> Result<Fit, FitError> {
    let problem = periodic_problem(request)?;
    let cycles = request.events.span().length() / problem.spec.values()[0];
    needs(cycles <= 5000.0, "min-distance", "at most 5,000 periods in the window; use newton")?;
    let mut fit = problem.by_min_distance(CELLS.max((32.0 * cycles) as usize))?;
    let note = "A cycle barely shows in the cumulative count, so minimum distance can be far off and its intervals too \
                narrow. Prefer --method newton.";
    fit.notes.push(note.into());
    Ok(fit)
}
