//! Ogata's thinning for any process (Chevallier 2013, Propositions IV.4 and IV.5).

use pointproc_core::Process;
use rand::RngExt;
use rand_distr::{Distribution, Exp1};

use crate::SimulateError;
use crate::inversion::Inversion;
use crate::source::{Batch, Job, Source, pick};

/// After this many steps without an event the bound is taken to be useless, and one event is found by inversion.
const PATIENCE: usize = 2000;

pub(crate) struct Thinning<'a> {
    walker: Inversion<'a>,
    start: f64,
}

impl<'a> Thinning<'a> {
    /// `reach` is how far back the process remembers.
    pub(crate) fn new(process: &'a dyn Process, job: Job, reach: f64) -> Self {
        Self { walker: Inversion::new(process, job, reach), start: job.start }
    }

    /// Adds the next event, and says whether there was one.
    fn step(&mut self, batch: &mut Batch) -> Result<bool, SimulateError> {
        let walker = &mut self.walker;
        for _ in 0..PATIENCE {
            let bound = walker.state.bound();
            if bound.rate == f64::INFINITY {
                break;
            }
            let candidate = walker.now + Distribution::<f64>::sample(&Exp1, &mut walker.random) / bound.rate;
            if bound.rate >= 0.0 {
                walker.now = candidate.max(walker.now.next_up()).min(bound.until.max(walker.now));
                if walker.now > walker.end {
                    return Ok(false);
                }
                walker.state.advance(walker.now);
                if candidate > bound.until {
                    continue;
                }
            }
            walker.state.intensities(&mut walker.rates);
            let intensity: f64 = walker.rates.iter().sum();
            if !(0.0..=bound.rate * (1.0 + 1e-9)).contains(&intensity) {
                return Err(SimulateError::Bound { time: self.start + walker.now, intensity, bound: bound.rate });
            }
            if let Some(channel) = pick(&walker.rates, walker.random.random::<f64>() * bound.rate) {
                walker.emit(channel, batch);
                return Ok(true);
            }
        }
        Ok(walker.step(batch))
    }
}

impl Source for Thinning<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, SimulateError> {
        for _ in 0..16 {
            if !self.step(batch)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
