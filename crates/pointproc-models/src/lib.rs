#![doc = include_str!("../README.md")]

mod bidependent;
mod birth;
mod custom;
mod damage;
mod error;
mod hawkes;
mod independent;
mod likelihood;
mod model;
mod poisson;
mod registry;
mod renewal;
mod spec;
mod words;

pub use bidependent::BiDependent;
pub use birth::Birth;
pub use custom::{CustomProcess, CustomRate, Superposition};
pub use damage::Damage;
pub use error::ModelError;
pub use hawkes::{Baseline, Hawkes, Kernel};
pub use independent::Independent;
pub use model::Model;
pub use poisson::{Jump, LogLinear, Periodic, Piecewise, Poisson, PowerLaw, Rate};
pub use registry::{Family, Kind, families, family};
pub use renewal::{ModifiedRenewal, Renewal};
pub use spec::{Parameter, Spec};
pub use words::{PlainUnits, Units};

/// Shared by the pointproc crates. Not part of the released interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::birth::BirthLikelihood;
    pub use crate::hawkes::{Design, ExponentialLikelihood, Feature, Layout, PairSums, Silence, pair_sums};
    pub use crate::likelihood::{Decaying, Derivatives, Likelihood, best_mixture};
    pub use crate::poisson::likelihoods::*;
    pub use crate::renewal::gaps::{GammaLikelihood, Gaps, WeibullLikelihood};
    pub use crate::renewal::mino::MinoLikelihood;
    pub use crate::words::{listed, significant};
}
