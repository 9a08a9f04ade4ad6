use pointproc_core::Events;
use pointproc_core::internal::Rounding;
use pointproc_estimate::internal::plain_fit;
use pointproc_estimate::{Fit, FitOptions, Intervals, fit};
use pointproc_simulate::Simulation;
use rand::Rng;

use crate::error::needs;
use crate::null::{replicate, simulated};
use crate::outcome::READING_LEVEL;
use crate::refitted::recorded_like;
use crate::{TestError, TestOptions, TestResult};

/// The bootstrap likelihood-ratio test of a model inside a larger one. Each is a name with the options to fit it by.
///
/// The statistic is 2(ℓ₁ − ℓ₀), with ℓ₀ and ℓ₁ the fitted log-likelihoods of the null and of the alternative.
///
/// Both are fitted afresh, with all their searches, to each simulation of the fitted null. So the test holds its level
/// where χ² does not, as when a parameter is absent under the null.
///
/// ```
/// use pointproc_core::{Events, Window};
/// use pointproc_estimate::FitOptions;
/// use pointproc_hypothesis::{TestOptions, likelihood_ratio};
///
/// let times: Vec<f64> = (1..=30).map(|k| f64::from(k).sqrt()).collect();
/// // For a power law against a constant rate it is 2(n·ln(n/S) − n + S), with S = Σ ln(T/tᵢ).
/// let sum: f64 = times.iter().map(|time| (5.5 / time).ln()).sum();
/// let by_hand = 2.0 * (30.0 * (30.0 / sum).ln() - 30.0 + sum);
///
/// let events = Events::from_times(Window::new(0.0, 5.5)?, times)?;
/// let usual = FitOptions::new();
/// let result = likelihood_ratio(&events, ("poisson", &usual), ("power-law", &usual), &TestOptions::new())?;
/// assert!((result.statistic - by_hand).abs() < 1e-6 && result.p_value < 0.05);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// If either model cannot be fitted to the events; if the null fits better or has more free parameters, so that it is
/// no special case of the alternative; and if over half of the simulations cannot be made and fitted.
pub fn likelihood_ratio(
    events: &Events,
    null: (&str, &FitOptions),
    alternative: (&str, &FitOptions),
    options: &TestOptions,
) -> Result<TestResult, TestError> {
    let both = |events: &Events| -> Result<(Fit, Fit), TestError> {
        let one =
            |(name, options): (&str, &FitOptions)| plain_fit(name, events, &options.clone().intervals(Intervals::Wald));
        Ok((one(null)?, one(alternative)?))
    };
    let deviance = |(small, large): &(Fit, Fit)| 2.0 * (large.log_likelihood() - small.log_likelihood());
    let fits = both(events)?;
    // On rounded times the statistic is that of the plain fits, and the samples come from the corrected null.
    let rounding = Rounding::of(events);
    let source = if rounding.is_some() { fit(null.0, events, null.1)? } else { fits.0.clone() };
    needs(
        deviance(&fits) > -1e-4 && fits.1.free_parameters() >= fits.0.free_parameters(),
        "a null model that is a special case of the alternative",
    )?;
    let replicates = replicate(options, 199, "bootstrap", |random| {
        let simulation = Simulation::new(source.model(), events.span()).like(events).cap(1000 + 50 * events.count());
        let copy = simulation.seed(random.next_u64()).run().ok()?;
        let copy = recorded_like(copy, events, rounding, random)?;
        Some(deviance(&both(&copy).ok()?).max(0.0))
    });
    needs(
        2 * replicates.len() >= options.replicates.unwrap_or(199),
        "a null model whose simulations both models can be fitted to",
    )?;
    let outcome =
        simulated(deviance(&fits).max(0.0), &replicates, false, "bootstrap samples with both models refitted");
    let reading = if outcome.p_value > READING_LEVEL {
        format!("{} is enough", null.0)
    } else {
        format!("{} fits better", alternative.0)
    };
    let (null, alternative) = (format!("the {} model", null.0), format!("the {} model", alternative.0));
    Ok(TestResult {
        test: "likelihood-ratio",
        statistic: outcome.statistic,
        p_value: outcome.p_value,
        null,
        alternative,
        method: outcome.method,
        reading,
    })
}
