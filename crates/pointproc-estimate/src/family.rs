//! What a family declares about how it is fitted.

use pointproc_core::Events;
use pointproc_models::Spec;

use crate::options::FamilyOption;
use crate::request::Request;
use crate::term::Coupling;
use crate::{Fit, FitError, FitOptions, Skip, Term};

pub(crate) type Run = fn(&Request) -> Result<Fit, FitError>;

type Terms = fn(&Fit, &Events) -> Vec<Term>;

/// One way of fitting one family.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Method {
    pub(crate) name: &'static str,
    pub(crate) summary: &'static str,
    /// Roughly the microseconds it takes for each event.
    pub(crate) cost: f64,
    /// The kernel and parameters to calibrate it on, if the family's example will not do.
    pub(crate) example: Option<(&'static str, &'static str)>,
    pub(crate) fit: Run,
}

/// How a family is fitted.
#[derive(Debug)]
pub(crate) struct Fitting {
    pub(crate) name: &'static str,
    /// The first is the default.
    pub(crate) methods: &'static [Method],
    pub(crate) options: &'static [FamilyOption],
    /// Whether it fits several channels as one model.
    pub(crate) is_joint: bool,
    /// Whether its estimates are normal in the limit, at the usual rate.
    pub(crate) is_regular: bool,
    /// Adds the options that lead back to a model of the same form as the spec.
    pub(crate) structure: fn(FitOptions, &Spec) -> FitOptions,
    /// Fails if a comparison of models should not try it.
    pub(crate) applies: fn(&Events) -> Result<(), Skip>,
    /// The options under which a comparison fits it.
    pub(crate) variants: fn(&Events, FitOptions) -> Vec<FitOptions>,
    /// What a fit says is going on, if that is more than its kind tells.
    pub(crate) terms: Option<Terms>,
    /// The effects between channels that a fit has.
    pub(crate) couplings: fn(&Fit) -> Vec<Coupling>,
    /// For a family that searches: what to say when the search ends at the constant rate.
    pub(crate) nothing_found: Option<&'static str>,
}

impl Fitting {
    /// A family with a fixed list of parameters, which every comparison tries.
    pub(crate) const PLAIN: Self = Self {
        name: "",
        methods: &[],
        options: &[],
        is_joint: false,
        is_regular: true,
        structure: |options, _| options,
        applies: |_| Ok(()),
        variants: |_, options| vec![options],
        terms: None,
        couplings: |_| Vec::new(),
        nothing_found: None,
    };
}
