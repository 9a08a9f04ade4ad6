//! What several estimators have in common. Estimators use these modules, and never each other.

pub(crate) mod breaks;
pub(crate) mod chains;
pub(crate) mod channels;
pub(crate) mod decay;
pub(crate) mod exposure;
pub(crate) mod families;
pub(crate) mod fourier;
pub(crate) mod hawkes;
pub(crate) mod hold;
pub(crate) mod period;
pub(crate) mod problem;
pub(crate) mod uncertainty;
