//! One table or figure of a paper, and the effort that goes into it.

use pointproc::plot::Figure;

use super::claims::{Claim, judged};
use crate::common::Result;
use crate::markdown::Table;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// What is published.
    Full,
    /// A fiftieth of the runs, and at least four. That shows a change, and is too little for a verdict.
    Short,
}

impl Effort {
    pub(super) fn runs(self, full: usize) -> usize {
        match self {
            Self::Full => full,
            Self::Short => (full / 50).max(4),
        }
    }
}

pub(super) struct Item {
    /// The name of its part of the page, of its files and of its snapshot.
    pub(super) id: &'static str,
    pub(super) compute: fn(Effort) -> Result<Content>,
    #[cfg_attr(not(test), expect(dead_code, reason = "only the tests make snapshots"))]
    pub(super) snapshot_effort: Effort,
}

impl Item {
    /// One that takes a few seconds at most, so that its snapshot is the published result.
    pub(super) const fn cheap(id: &'static str, compute: fn(Effort) -> Result<Content>) -> Self {
        Self { id, compute, snapshot_effort: Effort::Full }
    }

    pub(super) const fn costly(id: &'static str, compute: fn(Effort) -> Result<Content>) -> Self {
        Self { id, compute, snapshot_effort: Effort::Short }
    }
}

pub(super) struct Content {
    pub(super) table: Table,
    pub(super) figures: Vec<Figure>,
}

impl Content {
    pub(super) fn table(table: Table) -> Self {
        Self { table, figures: Vec::new() }
    }

    /// No paper prints the numbers behind a figure, so a figure is judged by what is read from it.
    pub(super) fn figures(figures: Vec<Figure>, claims: &[Claim]) -> Self {
        Self { table: judged(claims), figures }
    }
}

/// `f` at 121 points from `low` to `high`.
pub(super) fn curve(low: f64, high: f64, f: impl Fn(f64) -> f64) -> impl Iterator<Item = (f64, f64)> {
    (0..=120).map(move |step| low + (high - low) * f64::from(step) / 120.0).map(move |x| (x, f(x)))
}

pub(super) fn zip(x: &[f64], y: &[f64]) -> Vec<(f64, f64)> {
    x.iter().copied().zip(y.iter().copied()).collect()
}
