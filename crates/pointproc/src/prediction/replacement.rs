//! The age at which to replace a unit, so that the cost for each unit of time is least (Barlow and Hunter 1960).
//!
//! A unit that is repaired at each failure and replaced at the age T costs (replacement + repair·M(T))/T, with M its mean
//! count. One that a failure makes new again costs (replacement·S(T) + repair·(1 − S(T)))/∫S, with S its survival.

use pointproc_core::internal::map_indexed;
use pointproc_core::{Events, Window, stream, subseed};
use pointproc_distributions::GapLaw;
use pointproc_estimate::Fit;
use pointproc_estimate::internal::Level;
use pointproc_models::{Kind, Model, family};
use pointproc_simulate::Simulation;
use pointproc_special::internal::{geometric_grid, integrate, quantile, sorted};

use crate::ForecastError;

/// The ages that are looked at reach from the longest window over this, to that window times it.
const REACH: f64 = 1000.0;

/// The parameter draws behind the interval.
const DRAWS: usize = 400;

/// The failures that are simulated for a model with no formula for M, at its estimate and at each draw.
const FAILURES: [usize; 2] = [2_000_000, 20_000];

/// When to replace a unit.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Replacement {
    /// The age of least cost. It is infinite if replacing never pays.
    pub age: f64,
    /// Its interval, at the fit's level.
    pub interval: [f64; 2],
    /// The cost for each unit of time at that age, if it is finite.
    pub cost_rate: Option<f64>,
}

#[derive(Clone, Copy)]
struct Costs {
    repair: f64,
    replacement: f64,
}

/// The age up to `oldest` at which `cost` is least, and the cost there; `None` if waiting longer costs no more.
fn cheapest(youngest: f64, oldest: f64, cost: impl Fn(f64) -> f64) -> Option<[f64; 2]> {
    let mut ends = [youngest, oldest];
    let mut best = [oldest, cost(oldest)];
    let floor = best[1];
    for _ in 0..5 {
        let ages = geometric_grid(ends[0], ends[1], 60);
        let costs: Vec<f64> = ages.iter().map(|&age| cost(age)).collect();
        let place = (0..ages.len()).filter(|&at| !costs[at].is_nan()).min_by(|&a, &b| costs[a].total_cmp(&costs[b]))?;
        best = [ages[place], costs[place]];
        ends = [ages[place.saturating_sub(1)], ages[(place + 1).min(ages.len() - 1)]];
    }
    (floor.is_nan() || best[1] < floor * (1.0 - 1e-4)).then_some(best)
}

fn of_renewal(law: &dyn GapLaw, costs: Costs) -> Option<[f64; 2]> {
    let cost = |age: f64| {
        let spent = costs.replacement * law.survival(age) + costs.repair * law.cdf(age);
        spent / integrate(0.0, age, 16, |time| law.survival(time))
    };
    cheapest(law.quantile(1e-9).max(1e-6 * law.mean()), law.quantile(1.0 - 1e-9), cost)
}

/// The same for a model whose mean count is known only by simulating new units.
fn by_simulation(model: &dyn Model, window: Window, costs: Costs, failures: usize, seed: u64) -> Option<[f64; 2]> {
    let each = (50.0 + 30.0 * costs.replacement / costs.repair).min(2000.0) as usize;
    let units = failures / each;
    let fleet = Simulation::new(model, window).count(each).trials(units).seed(seed).run().ok()?;
    let known = fleet.trials().iter().filter_map(|trial| trial.offsets().last().copied()).reduce(f64::min)?;
    let times = sorted(fleet.trials().iter().flat_map(|trial| trial.offsets()).copied().collect());
    let mean_count = |age: f64| times.partition_point(|&time| time <= age) as f64 / units as f64;
    let cost = |age: f64| (costs.replacement + costs.repair * mean_count(age)) / age;
    // Chance alone makes small dips in a cost that in truth only levels off.
    cheapest(known / REACH, known, cost).filter(|best| best[1] < 0.98 * cost(known))
}

fn of_model(model: &dyn Model, window: Window, costs: Costs, failures: usize, seed: u64) -> Option<[f64; 2]> {
    if let Some(rate) = model.typical_rate() {
        let cost = |age: f64| (costs.replacement + costs.repair * rate.cumulative(window.start(), age)) / age;
        return cheapest(window.length() / REACH.powi(2), window.length() * REACH, cost);
    }
    match model.as_renewal() {
        Some(law) => of_renewal(law, costs),
        None => by_simulation(model, window, costs, failures, seed),
    }
}

/// The age at which a typical unit is best replaced, given what a `repair` after a failure and a planned `replacement`
/// cost. `events` are those that were fitted.
///
/// The age T minimises the cost for each unit of time (Barlow and Hunter 1960). That is (replacement + repair·M(T))/T,
/// with M the mean count, which is simulated where it has no formula. For a renewal model with the survival S it is
/// (replacement·S(T) + repair·(1 − S(T)))/∫₀ᵀ S. The interval comes from 400 draws of the parameters.
///
/// ```
/// use pointproc::estimate::{FitOptions, fit};
/// use pointproc::{Events, Window, replacement_age};
///
/// let events = Events::from_times(Window::new(0.0, 10.0)?, vec![3.1, 5.2, 6.4, 7.7, 8.3, 9.1, 9.8])?;
/// let fit = fit("power-law", &events, &FitOptions::new().fix("shape=2")?)?;
/// let best = replacement_age(&fit, &events, 1.0, 4.0, 0)?;
/// // Here M(T) = 7·(T/10)², and (4 + M(T))/T is least where M(T) = 4.
/// assert!((best.age - 10.0 * f64::sqrt(4.0 / 7.0)).abs() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails on a cost that is not positive and finite, on several channels, and unless the model is of a steady rate, a
/// trend, a renewal or imperfect repair.
pub fn replacement_age(
    fit: &Fit,
    events: &Events,
    repair: f64,
    replacement: f64,
    seed: u64,
) -> Result<Replacement, ForecastError> {
    if let Some(&cost) = [repair, replacement].iter().find(|cost| !(cost.is_finite() && **cost > 0.0)) {
        return Err(ForecastError::Cost(cost));
    }
    let kind = family(fit.model().spec().name()).map(|family| family.kind());
    if events.channels() > 1 || !matches!(kind, Ok(Kind::Steady | Kind::Trend | Kind::Renewal | Kind::Repair)) {
        return Err(ForecastError::Ageless);
    }
    let costs = Costs { repair, replacement };
    let window = events.span();
    let best = of_model(fit.model(), window, costs, FAILURES[0], seed);
    let age = best.map_or(f64::INFINITY, |best| best[0]);
    let drawn = |index: usize| {
        let model = fit.draw_model(&mut stream(subseed(seed, u64::MAX), index as u64)).ok()?;
        Some(of_model(&*model, window, costs, FAILURES[1], seed).map_or(f64::INFINITY, |best| best[0]))
    };
    let ages = sorted(map_indexed(DRAWS, drawn).into_iter().flatten().chain([age]).collect());
    let [low, high] = Level::new(Some(fit.level())).unwrap_or_default().tails().map(|p| quantile(&ages, p));
    Ok(Replacement { age, interval: [low.min(age), high.max(age)], cost_rate: best.map(|best| best[1]) })
}
