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
    /// For a fleet, its standard error by the sandwich, which assumes only that the units are independent.
    #[serde(default, with = "serial")]
    pub robust_error: Option<f64>,
    /// Its interval, at the fit's [level](crate::Fit::level). An end that the data do not bound is infinite.
    #[serde(with = "serial")]
    pub interval: Option<[f64; 2]>,
    /// How it came about.
    pub status: Status,
}

/// The effect of one covariate on the rate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Covariate {
    /// Its name.
    pub name: String,
    /// The channel on which it acts, counted from 0.
    pub channel: usize,
    /// What the logarithm of the rate gains with each unit of it.
    pub coefficient: f64,
    /// The coefficient's standard error if the model is right.
    pub standard_error: f64,
    /// The same by the sandwich over the units, with no factor for their number. One unit gives none.
    pub robust_error: Option<f64>,
    /// The rate ratio for each unit of it: e to the coefficient.
    #[serde(with = "serial")]
    pub ratio: f64,
    /// The ratio's interval, from the larger of the two errors and Student's law.
    #[serde(with = "serial")]
    pub interval: [f64; 2],
    /// The p-value of the ratio being 1, by the same means.
    pub p_value: f64,
}

/// The mean time between failures at some age: one over the rate there.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mtbf {
    /// The time since a unit's start.
    pub age: f64,
    /// The estimate.
    #[serde(with = "serial")]
    pub value: f64,
    /// Its two-sided interval.
    #[serde(with = "serial")]
    pub interval: Option<[f64; 2]>,
    /// The one-sided bound that it exceeds, at the same level.
    #[serde(with = "serial")]
    pub lower_bound: Option<f64>,
    /// The one-sided bound that it stays under.
    #[serde(with = "serial")]
    pub upper_bound: Option<f64>,
    /// Whether these are exact, and do not rest on there being many events.
    pub is_exact: bool,
}
