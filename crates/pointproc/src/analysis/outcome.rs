use pointproc_estimate::Fit;
use pointproc_estimate::intensity::Curve;
use pointproc_hypothesis::{Check, TestResult};

/// One model that was tried.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Candidate {
    /// Its family.
    pub name: &'static str,
    /// Its fit.
    pub fit: Fit,
    /// Its goodness of fit, unless the events are too few.
    pub check: Option<Check>,
}

impl Candidate {
    /// Whether it passed its check at the 5% level.
    pub fn passes(&self) -> Option<bool> {
        self.check.as_ref().map(|check| check.p_value > 0.05)
    }
}

/// What [`analyze`] found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Analysis {
    /// The conclusion in plain words, as paragraphs.
    pub verdict: Vec<String>,
    /// The models, best [score](Fit::score) first. There is at least one.
    pub candidates: Vec<Candidate>,
    /// The tests that applied, on all channels pooled.
    pub tests: Vec<TestResult>,
    /// The models and tests that were left out, each with the reason.
    pub skipped: Vec<(&'static str, String)>,
    /// The rate over time, all channels together.
    pub rate: Curve,
}
