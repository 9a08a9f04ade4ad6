//! The claims that are known to fail, each with its reason. Any other failure is a fault.

use serde::Deserialize;

use super::outcome::Outcome;
use crate::common::Result;
use crate::markdown::read;

const FILE: &str = "xtask/known-failures.csv";

#[derive(Deserialize)]
struct KnownFailure {
    truth: String,
    claim: String,
    /// The measured share that the reason accounts for.
    percent: f64,
    reason: String,
}

impl KnownFailure {
    fn is_about(&self, outcome: &Outcome) -> bool {
        self.truth == outcome.truth && self.claim == outcome.claim
    }
}

pub(super) struct KnownFailures(Vec<KnownFailure>);

impl KnownFailures {
    pub(super) fn open() -> Result<Self> {
        Self::parse(&read(FILE)?)
    }

    fn parse(text: &str) -> Result<Self> {
        let rows: csv::Result<_> = csv::Reader::from_reader(text.as_bytes()).deserialize().collect();
        Ok(Self(rows.map_err(|error| format!("{FILE}: {error}"))?))
    }

    pub(super) fn reason(&self, outcome: &Outcome) -> Option<&str> {
        let known =
            self.0.iter().find(|known| known.is_about(outcome) && !outcome.share.contradicts(known.percent / 100.0))?;
        Some(known.reason.trim()).filter(|reason| !reason.is_empty())
    }

    /// Fails unless the list holds exactly the failures among all `outcomes`.
    pub(super) fn check(&self, outcomes: &[&Outcome]) -> Result<()> {
        let failures: Vec<&&Outcome> = outcomes.iter().filter(|outcome| outcome.fails()).collect();
        let mut faults = Vec::new();
        for outcome in failures.iter().filter(|outcome| self.reason(outcome).is_none()) {
            faults.push(format!(
                "{}: {} fails at {}%; mend it, or give that share and the reason in {FILE}",
                outcome.truth, outcome.claim, outcome.share
            ));
        }
        // A line that outlived its failure would excuse the next one.
        for known in self.0.iter().filter(|known| !failures.iter().any(|outcome| known.is_about(outcome))) {
            faults.push(format!("{}: {} does not fail; take it out of {FILE}", known.truth, known.claim));
        }
        if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
    }
}

#[test]
fn only_the_listed_failures_pass() {
    use super::outcome::{LEVEL, Share};

    let known = KnownFailures::parse("truth,claim,percent,reason\nbursts,rejects,25,it assumes Poisson\n").unwrap();
    let outcome = |truth, hits| Outcome::new(truth, "rejects", LEVEL, Share { hits, runs: 200 });
    assert!(known.check(&[&outcome("bursts", 50), &outcome("Poisson", 10)]).is_ok());
    assert!(known.check(&[&outcome("bursts", 50), &outcome("Poisson", 50)]).is_err());
    assert!(known.check(&[&outcome("bursts", 10)]).is_err());
    assert!(known.check(&[&outcome("bursts", 100)]).is_err());
    let unexplained = KnownFailures::parse("truth,claim,percent,reason\nbursts,rejects,25,\n").unwrap();
    assert!(unexplained.check(&[&outcome("bursts", 50)]).is_err());
}
