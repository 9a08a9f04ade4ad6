use pointproc_core::internal::serial;
use serde::{Deserialize, Serialize};

/// How a value came about, which says whether it has a standard error.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
#[serde(rename_all = "kebab-case")]
pub enum Status {
    /// Estimated inside its domain.
    Estimated,
    /// Held at a given value.
    Fixed,
    /// On the edge of its domain, or of the time scales that the data can show.
    Boundary,
    /// The data say nothing about it, as with β when α = 0.
    Unidentified,
}

/// One number of a fitted model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Estimate {
    /// Its name, such as `beta` or `alpha[0][1]`.
    pub name: String,
    /// Its value.
    #[serde(with = "serial")]
    pub value: f64,
    /// Its standard error, or posterior standard deviation.
    #[serde(with = "serial")]
    pub standard_error: Option<f64>,
    /// Its 95% interval. An end that the data do not bound is infinite.
    #[serde(with = "serial")]
    pub interval: Option<[f64; 2]>,
    /// How it came about.
    pub status: Status,
}
