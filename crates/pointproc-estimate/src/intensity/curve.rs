use crate::level::Level;

/// An estimate at a list of times, with a pointwise band.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Curve {
    /// The times, rising.
    pub time: Vec<f64>,
    /// The estimate: a rate, or for [`mean_cumulative`](super::mean_cumulative) a count.
    pub value: Vec<f64>,
    /// The band's lower edge.
    pub lower: Vec<f64>,
    /// The band's upper edge.
    pub upper: Vec<f64>,
    /// The standard error of a mean cumulative function. Empty for a rate.
    pub standard_error: Vec<f64>,
    pub(super) level: Level,
    /// The bandwidth or bin width: one number, or one for each time if it varies. Empty if there is none.
    pub bandwidth: Vec<f64>,
    /// The stretches in which a kernel estimate is clearly away from its median.
    pub excursions: Vec<Excursion>,
    /// What a reader should know.
    pub notes: Vec<String>,
}

impl Curve {
    /// The level of its band.
    pub fn level(&self) -> f64 {
        self.level.value()
    }
}

/// A dip or a burst.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Excursion {
    /// When it starts.
    pub start: f64,
    /// When it ends.
    pub end: f64,
    /// The lowest rate of a dip, or the highest of a burst.
    pub rate: f64,
    /// The median rate of the whole curve, or its mean if most of it lies between events.
    pub usual: f64,
}
