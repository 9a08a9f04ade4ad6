#![doc = include_str!("../README.md")]

mod analysis;
mod calendar;
pub mod commands;
pub mod examples;
mod prediction;
pub mod report;
mod wording;

pub use analysis::{Analysis, AnalyzeOptions, Candidate, Evidence, Finding, FindingKind, Standing, analyze};
pub use calendar::fold_by_calendar;
pub use pointproc_core::{Event, Events, Progress, Ties, Trial, Window};
pub use prediction::{
    Forecast, ForecastError, ForecastGrid, ForecastOptions, Holdout, MagnitudeForecast, Predictor, Replacement,
    TrialForecast, forecast, forecast_earthquakes, holdout, replacement_age,
};
pub use {
    pointproc_core as core, pointproc_distributions as distributions, pointproc_estimate as estimate,
    pointproc_hypothesis as hypothesis, pointproc_io as io, pointproc_models as models, pointproc_plot as plot,
    pointproc_simulate as simulate, pointproc_special as special,
};
