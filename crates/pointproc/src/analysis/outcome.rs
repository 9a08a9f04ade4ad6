use pointproc_estimate::intensity::Curve;
use pointproc_estimate::{Covariate, Effect, Fit};
use pointproc_hypothesis::links::Links;
use pointproc_hypothesis::{Check, TestResult};
use pointproc_models::internal::listed;
use pointproc_models::{Kind, Model};

/// One model that was tried.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Candidate {
    /// Its family.
    pub name: &'static str,
    pub(crate) kind: Kind,
    /// Its fit.
    pub fit: Fit,
    /// Its goodness of fit, unless the events are too few.
    pub check: Option<Check>,
}

/// What a model of a fleet adds to its family, in words that can follow the family's name.
pub(crate) fn additions(model: &dyn Model) -> &'static str {
    match model.as_fleet().map(|fleet| (fleet.theta().is_some(), !fleet.ratios().0.is_empty())) {
        Some((true, true)) => " with frailty and covariates",
        Some((true, false)) => " with frailty",
        Some(_) if model.spec().get("ages").is_none() => " with covariates",
        _ => "",
    }
}

impl Candidate {
    /// Its family's name, with what the fit adds to the family.
    pub(crate) fn title(&self) -> String {
        format!("{}{}", self.name, additions(self.fit.model()))
    }

    /// Whether it passed its check at the 5% level.
    pub fn passes(&self) -> Option<bool> {
        self.check.as_ref().map(|check| check.p_value > 0.05)
    }
}

/// The kinds of thing that can be going on.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum FindingKind {
    /// The rate changes slowly, or at a break.
    Trend,
    /// The rate repeats.
    Cycle,
    /// The rate follows one course in every trial.
    Response,
    /// An event holds the next back, or the events are regular.
    Refractory,
    /// An event makes more events likely.
    Clustering,
    /// A gap depends on the gaps before it.
    Memory,
    /// One channel's events change another's rate.
    Link,
    /// Some trials or units are busier than others.
    UnitsDiffer,
    /// A covariate changes the rate.
    Covariate,
}

impl FindingKind {
    /// Its name in JSON, such as `units-differ`.
    pub fn name(self) -> &'static str {
        ["trend", "cycle", "response", "refractory", "clustering", "memory", "link", "units-differ", "covariate"]
            [self as usize]
    }
}

/// One thing that is going on.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// Its kind.
    pub kind: FindingKind,
    /// The label of its channel, if there are several.
    pub channel: Option<String>,
    /// For a link, the label of the channel from which it comes.
    pub source: Option<String>,
    /// The p-value of its being absent.
    pub p_value: f64,
    /// Roughly the log-likelihood that it accounts for.
    pub gain: f64,
    /// What it is and how large, in the file's units.
    pub text: String,
}

/// What [`analyze`](crate::analyze) found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Analysis {
    /// The conclusion in plain words, as paragraphs.
    pub verdict: Vec<String>,
    /// What is going on, largest first. Each stands once the others are allowed for.
    pub findings: Vec<Finding>,
    /// The models, best [score](Fit::score) first. There is at least one.
    pub candidates: Vec<Candidate>,
    /// The effect of each covariate, clear or not.
    pub covariates: Vec<Covariate>,
    /// With several channels, the test of every pair for a link.
    pub links: Option<Links>,
    /// The tests that applied, on all channels pooled.
    pub tests: Vec<TestResult>,
    /// The models and tests that were left out, each with the reason.
    pub skipped: Vec<(&'static str, String)>,
    /// The rate over time, all channels together.
    pub rate: Curve,
}

impl Analysis {
    /// A sentence for each reason for which models or tests were left out.
    pub(crate) fn omissions(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        for (place, (_, reason)) in self.skipped.iter().enumerate() {
            if self.skipped[..place].iter().all(|(_, earlier)| earlier != reason) {
                let names = self.skipped.iter().filter(|(_, other)| other == reason).map(|(name, _)| name);
                sentences.push(format!("Left out {}: {reason}.", listed(names)));
            }
        }
        sentences
    }

    /// The effects of the model that holds them all at once, if the events were enough for it.
    pub fn effects(&self) -> &[Effect] {
        self.candidates
            .iter()
            .map(|candidate| candidate.fit.effects())
            .find(|effects| !effects.is_empty())
            .unwrap_or(&[])
    }
}
