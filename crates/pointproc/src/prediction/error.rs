use pointproc_estimate::FitError;
use pointproc_models::ModelError;
use pointproc_simulate::SimulateError;

/// Why there is no forecast.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each message says what its variant and fields mean")]
pub enum ForecastError {
    #[error("the horizon is {0}, but it must be positive and finite")]
    Horizon(f64),
    #[error("the horizon would start before the end of observation; give a later --from, or an earlier --end")]
    From,
    #[error("the model gives its events no marks, so --above does not apply; use etas, with --mark")]
    Unmarked,
    #[error("the share to hold out is {0}, but it must lie between 0 and 1 and leave events on both sides")]
    Share(f64),
    #[error("the level is {0}, but it must be between 0 and 1, such as 0.9 for 90%")]
    Level(f64),
    #[error("a forecast of earthquakes needs one unbroken catalogue with magnitudes")]
    NoCatalogue,
    #[error("the largest magnitude is {0}, but it must lie above the threshold")]
    MaxMark(f64),
    #[error("the cells measure {0}°, but there must be from 1 to 250,000 of them about the region; correct --cell")]
    Cell(f64),
    #[error("a cost is {0}, but it must be positive and finite")]
    Cost(f64),
    #[error(
        "a replacement age needs one channel, and a model of ageing: power-law, log-linear, a renewal model, kijima1 or kijima2"
    )]
    Ageless,
    #[error("the process has {process} channel(s), but the events have {events}")]
    #[non_exhaustive]
    Channels { process: usize, events: usize },
    #[error(transparent)]
    Model(#[from] ModelError),
    #[error(transparent)]
    Simulate(#[from] SimulateError),
    /// The list of rival fits is empty.
    #[error("a forecast needs at least one fit")]
    NoModel,
    #[error(transparent)]
    Fit(#[from] FitError),
}
