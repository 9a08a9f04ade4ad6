/// The rate of a Hawkes process before any event acts on it. Letting it vary keeps a trend from passing for
/// excitation. The first field is always `mu`, with one value for each channel.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Baseline {
    /// `mu`.
    Constant(Vec<f64>),
    /// `mu` and `trend`: mu·e^(trend·(t − start)).
    LogLinear(Vec<f64>, f64),
    /// `mu`, the period, and `[cos, sin]` coefficients: mu times the rate of [`Periodic`](crate::Periodic) with a0 = 0.
    Periodic(Vec<f64>, f64, Vec<[f64; 2]>),
    /// `mu`, listed by channel and then by piece, and the breaks between the pieces.
    Piecewise(Vec<f64>, Vec<f64>),
}

impl Baseline {
    pub(super) fn mu(&self) -> &[f64] {
        let (Self::Constant(mu) | Self::LogLinear(mu, _) | Self::Periodic(mu, ..) | Self::Piecewise(mu, _)) = self;
        mu
    }

    /// How many values of `mu` each channel has.
    pub(super) fn pieces(&self) -> usize {
        if let Self::Piecewise(_, breaks) = self { breaks.len() + 1 } else { 1 }
    }
}
