//! What is read from a figure, put as a number that can be checked.

use std::ops::Range;

use super::verdict::{self, ERRORS_ALLOWED, Verdict};
use crate::common::{digits, moments};
use crate::markdown::Table;

/// The column that says whose claim it is, and its entry for the paper's own. Only those count on the scoreboard.
pub(super) const AUTHOR_COLUMN: &str = "made by";
pub(super) const BY_THE_PAPER: &str = "the paper";

/// A number that simulations gave.
#[derive(Debug, Clone, Copy)]
pub(super) struct Measured {
    pub(super) value: f64,
    error: f64,
    runs: usize,
}

impl Measured {
    /// The share of the runs in which something came true. Its error is taken at the share that is `claimed`, since
    /// one taken at the measured share would vanish at 0 and 1.
    pub(super) fn share(outcomes: impl IntoIterator<Item = bool>, claimed: f64) -> Self {
        let outcomes: Vec<f64> = outcomes.into_iter().map(f64::from).collect();
        let runs = outcomes.len();
        Self { value: moments(outcomes).0, error: (claimed * (1.0 - claimed) / runs as f64).sqrt(), runs }
    }

    /// Any `statistic` of the runs, with its error from a jackknife that leaves out a twentieth of them at a time.
    pub(super) fn of<Run>(runs: &[Run], statistic: impl Fn(&[&Run]) -> f64) -> Self {
        let groups = runs.len().min(20);
        let without = |group: usize| {
            let kept = runs.iter().enumerate().filter(|(index, _)| index % groups != group);
            statistic(&kept.map(|(_, run)| run).collect::<Vec<_>>())
        };
        let (_, spread) = moments((0..groups).map(without));
        let error = spread * (groups - 1) as f64 / (groups as f64).sqrt();
        Self { value: statistic(&runs.iter().collect::<Vec<_>>()), error, runs: runs.len() }
    }

    /// The statistic of a test, whose critical value already allows for chance.
    pub(super) fn statistic(value: f64, runs: usize) -> Self {
        Self { value, error: 0.0, runs }
    }
}

pub(super) struct Claim {
    text: String,
    author: &'static str,
    /// None for a formula.
    measured: Option<Measured>,
    verdict: Verdict,
}

impl Claim {
    /// That a curve follows a formula. Each pair is our value and the formula's.
    pub(super) fn follows(formula: &str, pairs: impl IntoIterator<Item = (f64, f64)>) -> Self {
        let holds = pairs.into_iter().all(|(ours, wanted)| (ours - wanted).abs() <= 1e-9 * wanted.abs() + 1e-12);
        let verdict = if holds { Verdict::Holds } else { Verdict::Fails };
        Self {
            text: format!("The curves follow {formula}, to nine digits"),
            author: BY_THE_PAPER,
            measured: None,
            verdict,
        }
    }

    /// That a number lies in a range. It is undecided unless it is clearly inside or clearly outside.
    pub(super) fn within(text: impl Into<String>, measured: Measured, range: Range<f64>) -> Self {
        let depth = (measured.value - range.start).min(range.end - measured.value);
        let allowance = ERRORS_ALLOWED * measured.error;
        let verdict = if depth > allowance {
            Verdict::Holds
        } else if depth >= -allowance {
            Verdict::Undecided
        } else {
            Verdict::Fails
        };
        Self { text: text.into(), author: BY_THE_PAPER, measured: Some(measured), verdict }
    }

    pub(super) fn above(text: impl Into<String>, measured: Measured, bound: f64) -> Self {
        Self::within(text, measured, bound..f64::INFINITY)
    }

    pub(super) fn below(text: impl Into<String>, measured: Measured, bound: f64) -> Self {
        Self::within(text, measured, f64::NEG_INFINITY..bound)
    }

    /// For a check that we add, and that the paper does not make.
    pub(super) fn ours(self) -> Self {
        Self { author: "us", ..self }
    }

    /// For an experiment that could not have shown the claim to be false.
    pub(super) fn untested(self) -> Self {
        Self { verdict: Verdict::Undecided, ..self }
    }
}

pub(super) fn judged(claims: &[Claim]) -> Table {
    let row = |claim: &Claim| {
        let [runs, value, error] = match claim.measured {
            Some(Measured { value, error: 0.0, runs }) => [runs.to_string(), digits(value, 3), "-".into()],
            Some(Measured { value, error, runs }) => [runs.to_string(), digits(value, 3), digits(error, 2)],
            None => ["-"; 3].map(String::from),
        };
        [claim.text.clone(), claim.author.into(), runs, value, error, claim.verdict.word().into()]
    };
    Table::new(&["claim", AUTHOR_COLUMN, "runs", "measured", "error", verdict::COLUMN], claims.iter().map(row))
}

#[cfg(test)]
mod tests {
    use super::{Claim, Measured, Verdict};
    use crate::common::moments;

    #[test]
    fn an_inequality_needs_a_clear_margin() {
        let verdict = |value| Claim::above("", Measured { value, error: 0.1, runs: 100 }, 1.0).verdict;
        let wanted = [Verdict::Holds, Verdict::Undecided, Verdict::Undecided, Verdict::Fails, Verdict::Fails];
        assert_eq!([1.4, 1.2, 0.8, 0.6, f64::NAN].map(verdict), wanted);
    }

    #[test]
    fn a_curve_that_is_off_in_its_eighth_digit_fails() {
        assert_eq!(Claim::follows("", [(1.0, 1.0 + 1e-8)]).verdict, Verdict::Fails);
    }

    #[test]
    fn the_jackknife_of_a_mean_is_its_standard_error() {
        let runs = [1.0, 4.0, 2.0, 9.0];
        let measured = Measured::of(&runs, |runs| moments(runs.iter().map(|run| **run)).0);
        assert!((measured.error - moments(runs).1 / 2.0).abs() < 1e-12);
    }
}
