//! What comes next.

mod forecast;
mod holdout;
mod predictor;
mod replacement;

pub(crate) use forecast::chances;
pub use forecast::{Forecast, ForecastError, ForecastOptions, TrialForecast, forecast};
pub use holdout::{Holdout, holdout};
pub use predictor::Predictor;
pub use replacement::{Replacement, replacement_age};
