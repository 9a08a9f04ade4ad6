use crate::uncertainty::Covariance;

/// Values that allow for the rounding.
pub(super) struct Correction {
    pub(super) values: Vec<f64>,
    pub(super) covariance: Covariance,
    /// A density of the spread times, like that of any other fit to them.
    pub(super) log_likelihood: f64,
    pub(super) how: &'static str,
}
