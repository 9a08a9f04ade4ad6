use super::Smoother;

/// How the bandwidth is chosen.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Bandwidth {
    /// One bandwidth, by least-squares cross-validation.
    #[default]
    CrossValidated,
    /// A bandwidth for each time, by cross-validation in its neighbourhood.
    Local,
    /// One bandwidth, by Diggle's estimate of the mean squared error of a stationary Cox process.
    Diggle,
    /// The one given.
    Fixed(f64),
}

pointproc_core::options! {
    /// The settings of [`kernel_intensity`].
    pub struct KernelOptions {
        /// The kernel.
        smoother: Smoother = Smoother::default(),
        /// The rule for the bandwidth.
        bandwidth: Bandwidth = Bandwidth::default(),
        /// Mirrors the events at both ends. Without it the estimate sags to half the rate there.
        edge_correction: bool = true,
        /// The half-width ε of a local bandwidth's neighbourhood. The default is three global bandwidths.
        neighbourhood: f64 => Option<f64> = None,
        /// Leaves local bandwidths as each neighbourhood chose them, as the paper does. By default they are smoothed,
        /// since their jumps would show in the curve.
        raw_bandwidths: bool = false,
        /// The level of the band. The default is 0.95.
        level: f64 => Option<f64> = None,
    }
}
