//! What comes next.

mod forecast;
mod holdout;
mod predictor;

pub use forecast::{Forecast, ForecastError, ForecastOptions, forecast};
pub use holdout::{Holdout, holdout};
pub use predictor::Predictor;
