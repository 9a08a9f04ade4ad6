//! A unit of a fleet: its frailty is drawn once, given its record so far, and it is then a Poisson process.

use pointproc_core::Stream;
use pointproc_models::internal::{Fleet, Unit};
use rand_distr::{Distribution, Exp1, Gamma};

use crate::SimulateError;
use crate::source::{Batch, Job, Source};

pub(crate) struct Drawn<'a> {
    unit: Unit<'a>,
    frailty: f64,
    spent: f64,
    limit: f64,
    random: Stream,
}

impl<'a> Drawn<'a> {
    pub(crate) fn new(fleet: &'a dyn Fleet, job: Job) -> Self {
        let unit = fleet.unit(job.start, job.past);
        let spent = unit.expected(job.from);
        let seen = job.past_offsets().iter().filter(|&&offset| offset > 0.0).count() as f64;
        let mut random = job.random();
        let theta = fleet.theta().filter(|&theta| theta > 1e-12);
        let law = theta.and_then(|theta| Gamma::new(1.0 / theta + seen, 1.0 / (1.0 / theta + spent)).ok());
        let frailty = law.map_or(1.0, |law| law.sample(&mut random));
        let limit = if job.to.is_finite() { unit.expected(job.to) } else { f64::MAX };
        Self { unit, frailty, spent, limit, random }
    }
}

impl Source for Drawn<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, SimulateError> {
        for _ in 0..4 {
            self.spent += Distribution::<f64>::sample(&Exp1, &mut self.random) / self.frailty;
            if !(self.spent <= self.limit) {
                return Ok(false);
            }
            batch.offsets.push(self.unit.invert(self.spent));
        }
        Ok(true)
    }
}
