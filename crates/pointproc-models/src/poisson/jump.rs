use pointproc_core::{Bound, Window};
use pointproc_distributions::internal::{finite, non_negative, positive};

use super::rate::{poisson_process, rate_methods};
use crate::spec::{ascending, each, sized};
use crate::{Family, Kind};
use crate::{Model, ModelError, Piecewise, Rate, Spec, Units};

pub(crate) const FAMILY: Family = Family {
    name: "jump",
    kind: Kind::Trend,
    formula: "λ = gamma·g(omega·(t − start) + psi) + base; g has the given levels between its steps",
    parameters: "gamma, omega, psi, base=1, steps=[2,3], levels=[1,0.25,2]",
    per_channel: false,
    build: |spec| Ok(Box::new(Jump::from_spec(spec)?)),
    likelihood: None,
    example: |n| (format!("gamma={},omega=3,psi=1,base={}", n * 12.0 / 19.0, n * 6.0 / 19.0), 1.0),
};

/// The Poisson process with rate γ·g(ω·(t − start) + ψ) + base, where g is a known step function.
///
/// Source: Ba, Dabye, Diakhaby and Lo, equation 1. Their submodel M1 has ψ = 0, and M2 has γ = 1.
#[derive(Debug, Clone, PartialEq)]
pub struct Jump {
    spec: Spec,
    pieces: Piecewise,
}

impl Jump {
    /// The process with the base rate 1 and the paper's g (equation 9): 1 below 2, then 1/4, and 2 above 3.
    /// A [`Spec`] can give another `base`, `steps` and `levels`.
    pub fn new(gamma: f64, omega: f64, psi: f64) -> Result<Self, ModelError> {
        Self::from_spec(
            &Spec::new("jump").with_number("gamma", gamma).with_number("omega", omega).with_number("psi", psi),
        )
    }

    fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
        let (gamma, omega) = (positive("gamma", spec.number("gamma")?)?, positive("omega", spec.number("omega")?)?);
        let (psi, base) = (finite("psi", spec.number("psi")?)?, non_negative("base", spec.number_or("base", 1.0)?)?);
        let (steps, levels) =
            (spec.get("steps").unwrap_or(&[2.0, 3.0]), spec.get("levels").unwrap_or(&[1.0, 0.25, 2.0]));
        ascending("steps", steps, f64::NEG_INFINITY)?;
        sized("levels", levels, steps.len() + 1, "a list with one more value than there are steps")?;
        each("levels", levels, non_negative)?;
        let breaks = steps.iter().map(|step| (step - psi) / omega).collect();
        let pieces = Piecewise::new(breaks, levels.iter().map(|level| gamma * level + base).collect())?;
        let spec = Spec::new("jump").with_number("gamma", gamma).with_number("omega", omega).with_number("psi", psi);
        Ok(Self { spec: spec.with_number("base", base).with_list("steps", steps).with_list("levels", levels), pieces })
    }
}

poisson_process!(Jump);

impl Rate for Jump {
    fn rate(&self, _: f64, offset: f64) -> f64 {
        self.pieces.rate(0.0, offset)
    }

    fn cumulative(&self, _: f64, offset: f64) -> f64 {
        self.pieces.cumulative(0.0, offset)
    }

    fn bound(&self, _: f64, offset: f64) -> Bound {
        self.pieces.bound(0.0, offset)
    }

    fn invert(&self, _: f64, amount: f64) -> f64 {
        self.pieces.invert(0.0, amount)
    }
}

impl Model for Jump {
    rate_methods!();

    fn spec(&self) -> Spec {
        self.spec.clone()
    }

    fn describe(&self, window: Window, units: &dyn Units) -> String {
        let spec = self.pieces.spec();
        let breaks: Vec<f64> = spec.get("breaks").unwrap_or_default().iter().map(|at| at + window.start()).collect();
        Piecewise::new(breaks, spec.get("rates").unwrap_or_default().to_vec())
            .map_or_else(|_| String::new(), |model| model.describe(window, units))
    }

    fn diluted(&self, factor: f64) -> Option<Box<dyn Model>> {
        let scaled = |spec: Spec, name| Some(spec.with_number(name, self.spec.number(name).ok()? * factor));
        Some(Box::new(Self::from_spec(&scaled(scaled(self.spec(), "gamma")?, "base")?).ok()?))
    }
}
