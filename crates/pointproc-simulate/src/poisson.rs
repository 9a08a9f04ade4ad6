//! Poisson processes by inversion.

use pointproc_core::Stream;
use pointproc_models::Rate;
use rand_distr::{Distribution, Exp1};

use crate::SimulateError;
use crate::source::{Batch, Blocks, Job, Source, accumulate};

/// A unit Poisson process, mapped through the inverse of the cumulative rate.
pub(crate) struct Inverted<'a> {
    rate: &'a dyn Rate,
    start: f64,
    spent: f64,
    limit: f64,
    blocks: Blocks,
    random: Stream,
}

impl<'a> Inverted<'a> {
    pub(crate) fn new(rate: &'a dyn Rate, job: Job) -> Self {
        let limit = if job.to.is_finite() { rate.cumulative(job.start, job.to) } else { f64::INFINITY };
        Self {
            rate,
            start: job.start,
            spent: rate.cumulative(job.start, job.from),
            limit,
            blocks: Blocks::new(),
            random: job.random(),
        }
    }
}

impl Source for Inverted<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, SimulateError> {
        let block = self.blocks.extend(&mut batch.offsets);
        block.fill_with(|| Exp1.sample(&mut self.random));
        accumulate(block, &mut self.spent);
        for value in block {
            *value = if *value > self.limit { f64::INFINITY } else { self.rate.invert(self.start, *value) };
        }
        Ok(true)
    }
}
