//! What comes next.

mod aftershocks;
mod cascade;
mod doubt;
mod error;
mod forecast;
mod holdout;
mod options;
mod outcome;
mod places;
mod predictor;
mod replacement;
mod tally;

pub use aftershocks::forecast_earthquakes;
pub(crate) use aftershocks::is_catalogue;
pub(crate) use doubt::shares;
pub use error::ForecastError;
pub use forecast::forecast;
pub(crate) use forecast::has_marks;
pub use holdout::{Holdout, holdout};
pub(crate) use holdout::{holdout_with_omissions, is_slow_to_simulate};
pub use options::ForecastOptions;
pub(crate) use outcome::chances;
pub use outcome::{Forecast, ForecastGrid, MagnitudeForecast, TrialForecast};
pub(crate) use places::forecast_places;
pub use predictor::Predictor;
pub use replacement::{Replacement, replacement_age};
