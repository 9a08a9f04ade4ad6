//! Fleets: units that share the course of a Poisson rate, each times a factor of its own.
//!
//! The factor is e^(b·z) for the unit's covariates z, times a gamma variable of mean 1 and variance θ, its frailty.

pub(crate) mod andersen_gill;
pub(crate) mod likelihood;
pub(crate) mod model;
pub(crate) mod ratios;
pub(crate) mod steps;
pub(crate) mod unit;
pub(crate) mod view;
