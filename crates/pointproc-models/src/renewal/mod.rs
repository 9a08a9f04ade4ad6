//! Renewal processes: independent gaps (Damaj 2015, I.5.3). Each law of the gaps has a file.

pub(crate) mod gamma;
pub(crate) mod gaps;
pub(crate) mod inverse_gaussian;
pub(crate) mod lognormal;
pub(crate) mod mino;
pub(crate) mod process;
pub(crate) mod weibull;
