//! Renewal processes, gap by gap.

use pointproc_core::Stream;
use pointproc_distributions::GapLaw;
use rand_distr::{Distribution, Exp1};

use crate::SimulateError;
use crate::source::{Batch, Blocks, Job, Source, accumulate};

pub(crate) struct Gaps<'a> {
    law: &'a dyn GapLaw,
    now: f64,
    /// How long the gap under way has already lasted.
    age: f64,
    blocks: Blocks,
    random: Stream,
}

impl<'a> Gaps<'a> {
    pub(crate) fn new(law: &'a dyn GapLaw, job: Job) -> Self {
        let now = job.past_offsets().last().copied().unwrap_or(0.0);
        Self { law, now, age: job.from - now, blocks: Blocks::new(), random: job.random() }
    }
}

impl Source for Gaps<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, SimulateError> {
        let block = self.blocks.extend(&mut batch.offsets);
        self.law.fill(&mut self.random, block);
        if self.age > 0.0 {
            let more: f64 = Exp1.sample(&mut self.random);
            block[0] =
                self.law.inverse_cumulative_hazard(self.law.cumulative_hazard(std::mem::take(&mut self.age)) + more);
        }
        accumulate(block, &mut self.now);
        Ok(true)
    }
}
