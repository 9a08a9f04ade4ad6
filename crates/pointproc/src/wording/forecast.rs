//! The conclusion of `forecast`.

use pointproc_io::Dataset;
use pointproc_models::Units;
use pointproc_models::internal::significant;

use super::numbers::{at_level, chance};
use crate::Forecast;

/// A forecast, as paragraphs.
pub fn forecast_verdict(forecast: &Forecast, data: &Dataset, above: Option<f64>) -> Vec<String> {
    let wait = |wait: f64| if wait.is_finite() { data.axis.duration(wait) } else { "never".into() };
    let ([low, median, high], [soon, middle, late]) = (forecast.quantiles, forecast.time_to_next);
    let (from, to, expected) = (
        data.axis.time(forecast.start),
        data.axis.time(forecast.start + forecast.horizon),
        significant(forecast.expected, 3),
    );
    let date = if middle.is_finite() {
        format!(" That is by {}.", data.axis.time(forecast.start + middle))
    } else {
        String::new()
    };
    let mostly = match forecast.level {
        0.9 => "Nine times in ten".to_owned(),
        level => format!("With a {}", at_level(level, "chance")),
    };
    let range = format!("events from {from} to {to}. {mostly} the count lies between {low} and {high}");
    let mut paragraphs = vec![
        if forecast.expected > 2.0 * median + 2.0 {
            format!(
                "Expect about {median} {range}. The first figure is the median, since a few runaway futures pull the mean up to {expected}."
            )
        } else {
            format!("Expect about {expected} {range}; the median is {median}.")
        },
        format!("The chance of at least one is {}.", chance(forecast.probability_at_least_one)),
        format!(
            "The wait for the next event is at most {} half of the time.{date} {mostly} it lies between {} and {}.",
            wait(middle),
            wait(soon),
            wait(late)
        ),
    ];

    paragraphs.extend(
        above
            .zip(forecast.probability_above)
            .map(|(mark, p)| format!("The chance of a magnitude of {mark} or above is {}.", chance(p))),
    );
    let breeding = |ratio: f64| {
        format!("Within the horizon an event directly triggers {} others on average.", significant(ratio, 2))
    };
    paragraphs.extend(forecast.branching_ratio.map(breeding));
    paragraphs
}
