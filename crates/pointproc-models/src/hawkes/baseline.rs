use std::sync::Arc;

use pointproc_distributions::internal::non_negative;

use crate::spec::{each, sized};
use crate::{LogLinear, ModelError, Periodic, Piecewise, Poisson, Rate};

/// The rate of a Hawkes process before any event acts on it. Letting it vary keeps a trend from passing for
/// excitation. The first field is always `mu`, with one value for each channel.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Baseline {
    /// `mu`.
    Constant(Vec<f64>),
    /// `mu` and `trend`: mu·e^(trend·(t − start)).
    LogLinear(Vec<f64>, f64),
    /// `mu`, the period, and `[cos, sin]` coefficients: mu times the rate of [`Periodic`] with a0 = 0.
    Periodic(Vec<f64>, f64, Vec<[f64; 2]>),
    /// `mu`, listed by channel and then by piece, and the breaks between the pieces.
    Piecewise(Vec<f64>, Vec<f64>),
}

/// One channel's baseline, as a factor and a rate.
pub(super) type Scaled = (f64, Arc<dyn Rate>);

impl Baseline {
    pub(super) fn mu(&self) -> &[f64] {
        let (Self::Constant(mu) | Self::LogLinear(mu, _) | Self::Periodic(mu, ..) | Self::Piecewise(mu, _)) = self;
        mu
    }

    /// How many values of `mu` each channel has.
    pub(super) fn pieces(&self) -> usize {
        if let Self::Piecewise(_, breaks) = self { breaks.len() + 1 } else { 1 }
    }

    pub(super) fn rates(&self) -> Result<Vec<Scaled>, ModelError> {
        let (mu, pieces) = (self.mu(), self.pieces());
        each("mu", mu, non_negative)?;
        sized("mu", mu, (mu.len() / pieces).max(1) * pieces, &format!("{pieces} number(s) for each channel"))?;
        let shape: Arc<dyn Rate> = match self {
            Self::Constant(_) => Arc::new(Poisson::new(1.0)?),
            Self::LogLinear(_, trend) => Arc::new(LogLinear::new(0.0, *trend)?),
            Self::Periodic(_, period, harmonics) => Arc::new(Periodic::new(*period, 0.0, harmonics.clone())?),
            Self::Piecewise(_, breaks) => {
                let channel =
                    |levels: &[f64]| Ok((1.0, Arc::new(Piecewise::new(breaks.clone(), levels.to_vec())?) as _));
                return mu.chunks(pieces).map(channel).collect();
            }
        };
        Ok(mu.iter().map(|&mu| (mu, shape.clone())).collect())
    }
}
