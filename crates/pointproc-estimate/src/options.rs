use pointproc_core::Progress;
use pointproc_core::internal::Name;
use pointproc_models::{ModelError, Parameter, Spec};

/// How the 95% intervals of a maximum-likelihood fit are made.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Intervals {
    /// Profile likelihood where Wald intervals mislead: a small sample, or a parameter near a boundary.
    #[default]
    Auto,
    /// The estimate ± 1.96 standard errors, on the log scale for positive parameters.
    Wald,
    /// The values whose profile log-likelihood is within 1.92 of the maximum.
    Profile,
}

pointproc_core::options! {
    /// The settings of [`fit`](crate::fit). The defaults need nothing from the caller.
    pub struct FitOptions {
        /// The estimator's name. The default is the first one listed for the model.
        method: &str => Name = Name(None),
        /// Parameters to hold: whole ones, or single entries named like `alpha[0][1]`.
        fixed: Vec<Parameter> = Vec::new(),
        /// The Hawkes kernel: `exp` (the default), `sum-exp`, `laguerre`, `weibull`, `power` or `step`.
        kernel: &str => Name = Name(None),
        /// The Hawkes or ETAS baseline: `constant` (the default), `log-linear`, `piecewise` or `periodic`.
        baseline: &str => Name = Name(None),
        /// The number of terms of a kernel.
        terms: usize => Option<usize> = None,
        /// The number of harmonics of a periodic rate or baseline. For a rate the default is chosen by AIC.
        order: usize => Option<usize> = None,
        /// The number of equal pieces of a piecewise baseline, when its `breaks` are not fixed.
        pieces: usize = 5,
        /// Gives each pair of channels a decay of its own.
        per_pair: bool = false,
        /// Allows negative Hawkes weights. The default allows them for several channels with one exponential decay.
        inhibition: bool => Option<bool> = None,
        /// Lets an event's mark scale its effect in a Hawkes process.
        marked: bool = false,
        /// For Hawkes, the L1 penalty on each branching ratio. For `piecewise`, the cost of a break in log-likelihood.
        penalty: f64 => Option<f64> = None,
        /// The range of the uniform prior on a power law's shape. The default prior is 1/shape.
        shape_prior: [f64; 2] => Option<[f64; 2]> = None,
        /// The draws that each of four Markov chains keeps.
        draws: usize = 2000,
        /// The kind of interval.
        intervals: Intervals = Intervals::Auto,
        /// The seed of estimators that draw random numbers.
        seed: u64 = 0,
        /// Where long fits report.
        progress: Progress = Progress::default(),
    }
}

impl FitOptions {
    /// Also holds the parameters in text such as `beta=2,alpha[0][1]=0`.
    pub fn fix(mut self, text: &str) -> Result<Self, ModelError> {
        self.fixed.extend(Parameter::parse_list(text)?);
        Ok(self)
    }

    /// Also holds one parameter at `values`.
    #[must_use]
    pub fn fix_values(mut self, name: &str, values: &[f64]) -> Self {
        self.fixed.extend_from_slice(Spec::new("").with_list(name, values).parameters());
        self
    }

    /// The options under which the model of `spec` is fitted again: its kernel, baseline and numbers of terms, with
    /// the parameters that no estimator moves (such as `edges`, `period` and `m0`) held at its values.
    #[must_use]
    pub fn structure_of(mut self, spec: &Spec) -> Self {
        let channels = spec.parameters().iter().find(|parameter| matches!(parameter.name(), "alpha" | "k"));
        let shape = channels.map_or(&[][..], Parameter::shape);
        self.kernel = Name(spec.option("kernel").map(str::to_owned));
        self.baseline = Name(spec.option("baseline").map(str::to_owned));
        self.terms = shape.last().copied().filter(|_| self.kernel.is_some() && shape.len() % 2 == 1);
        self.order = Some(spec.parameters().iter().filter(|parameter| parameter.name().starts_with("cos")).count())
            .filter(|&order| order > 0);
        self.per_pair = spec.option("kernel") == Some("exp") && spec.range("beta").len() > 1;
        self.marked = spec.get("mark_alpha").is_some();
        let structural = ["period", "edges", "m0", "base", "steps", "levels", "input_times", "input_sizes"];
        let held = |name: &str| structural.contains(&name) || (name == "breaks" && spec.option("baseline").is_some());
        self.fixed.extend(spec.parameters().iter().filter(|parameter| held(parameter.name())).cloned());
        self
    }

    pub(crate) fn given(&self, name: &str) -> Option<&[f64]> {
        self.fixed.iter().rfind(|parameter| parameter.name() == name).map(Parameter::values)
    }

    pub(crate) fn given_number(&self, name: &str) -> Option<f64> {
        self.given(name)?.first().copied()
    }
}
