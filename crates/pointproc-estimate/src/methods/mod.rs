//! Ways of fitting that serve several families, and know none of them.

pub(crate) mod chains;
pub(crate) mod decay;
pub(crate) mod gaps;
pub(crate) mod hold;
pub(crate) mod maximum;
pub(crate) mod mcmc;
pub(crate) mod min_distance;
pub(crate) mod problem;
