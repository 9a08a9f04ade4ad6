//! The effect of covariates on a rate.
//!
//! In a spec the coefficient of the covariate `x` is `b_x`. The rate itself is that at x = 0, or at `origin_x`.

use pointproc_core::Events;
use pointproc_distributions::internal::finite;

use crate::words::listed;
use crate::{ModelError, Spec};

/// What the name of a covariate's coefficient starts with.
pub const COEFFICIENT: &str = "b_";
const ORIGIN: &str = "origin_";

/// The effect of one covariate.
#[derive(Debug, Clone, PartialEq)]
pub struct Ratio {
    /// The covariate's name.
    pub name: String,
    /// What ln λ gains with each unit of it.
    pub coefficient: f64,
    /// The value at which it changes nothing.
    pub origin: f64,
}

/// The factor e^(Σ coefficient·(value − origin)).
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Ratios(pub Vec<Ratio>);

impl Ratios {
    /// The covariates that `spec` has coefficients for, with those left at 0.
    pub(crate) fn named_in(spec: &Spec) -> Result<Self, ModelError> {
        let mut all = Vec::new();
        for name in spec.parameters().iter().filter_map(|parameter| parameter.name().strip_prefix(COEFFICIENT)) {
            let origin = finite("an origin", spec.number_or(&format!("{ORIGIN}{name}"), 0.0)?)?;
            all.push(Ratio { name: name.to_owned(), coefficient: 0.0, origin });
        }
        Ok(Self(all))
    }

    pub(crate) fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
        let mut ratios = Self::named_in(spec)?;
        for ratio in &mut ratios.0 {
            let name = format!("{COEFFICIENT}{}", ratio.name);
            ratio.coefficient = finite(&name, spec.number(&name)?)?;
        }
        Ok(ratios)
    }

    /// `spec` with the coefficients added, and then the origins that are not 0.
    pub fn added_to(&self, mut spec: Spec) -> Spec {
        for ratio in &self.0 {
            spec = spec.with_number(&format!("{COEFFICIENT}{}", ratio.name), ratio.coefficient);
        }
        for ratio in self.0.iter().filter(|ratio| ratio.origin != 0.0) {
            spec = spec.with_number(&format!("{ORIGIN}{}", ratio.name), ratio.origin);
        }
        spec
    }

    /// Fails unless the events have just these covariates. A model with none takes any events.
    pub(crate) fn accept(&self, events: &Events) -> Result<(), ModelError> {
        let found = events.covariate_names();
        self.require(found.len() == self.0.len() && self.0.iter().all(|ratio| found.contains(&ratio.name)), found)
    }

    /// The same, and in this order.
    pub(crate) fn accept_in_order(&self, events: &Events) -> Result<(), ModelError> {
        let found = events.covariate_names();
        self.require(self.0.iter().map(|ratio| &ratio.name).eq(found), found)
    }

    fn require(&self, is_same: bool, found: &[String]) -> Result<(), ModelError> {
        if is_same || self.0.is_empty() {
            return Ok(());
        }
        let events = if found.is_empty() { "none".to_owned() } else { listed(found) };
        Err(ModelError::Covariates { model: listed(self.0.iter().map(|ratio| &ratio.name)), events })
    }

    /// The logarithm of the factor, for `values` of those `names`.
    pub fn log_factor(&self, names: &[String], values: &[f64]) -> f64 {
        let term = |ratio: &Ratio| {
            let value = values.get(names.iter().position(|name| *name == ratio.name)?)?;
            Some(ratio.coefficient * (value - ratio.origin))
        };
        self.0.iter().filter_map(term).sum()
    }
}
