#![doc = include_str!("../README.md")]

mod analyze;
mod candidates;
pub mod examples;
mod forecast;
mod holdout;
pub mod report;
mod season;
mod verdict;

pub use analyze::{Analysis, AnalyzeOptions, Candidate, analyze};
pub use forecast::{Forecast, ForecastError, ForecastOptions, Predictor, forecast};
pub use holdout::{Holdout, holdout};
pub use pointproc_core::{Event, Events, Progress, Ties, Trial, Window};
pub use season::fold_by_calendar;
pub use {
    pointproc_core as core, pointproc_distributions as distributions, pointproc_estimate as estimate,
    pointproc_hypothesis as hypothesis, pointproc_io as io, pointproc_models as models, pointproc_plot as plot,
    pointproc_simulate as simulate, pointproc_special as special,
};
