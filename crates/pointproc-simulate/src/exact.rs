//! Exact simulation of the exponential Hawkes process (Dassios and Zhao 2013), as a vector kernel.
//!
//! With x the intensity in excess of μ, the next gap is the shorter of E₁/μ and −ln(1 − βE₂/x)/β. The excess at its
//! end is max(x·e^(−βE₁/μ), x − βE₂), which needs neither gap, so exp and ln stay out of the chain from event to event.

use pointproc_core::Stream;
use pointproc_special::internal::{BLOCK, exp, fill_exponential, ln};
use pointproc_special::vectorized;
use rand::Rng;

use crate::SimulateError;
use crate::source::{Batch, Blocks, Job, Source, accumulate};

pub(crate) struct Exact {
    parameters: [f64; 3],
    excess: f64,
    now: f64,
    blocks: Blocks,
    random: Stream,
}

impl Exact {
    pub(crate) fn new(parameters: [f64; 3], job: Job) -> Self {
        let [_, alpha, beta] = parameters;
        // An empty `sum` is −0, whose sign would carry through a division.
        let excess =
            job.recent(40.0 / beta).fold(0.0, |sum, event| sum + alpha * (beta * (event.offset - job.from)).exp());
        Self { parameters, excess, now: job.from, blocks: Blocks::new(), random: job.random() }
    }
}

/// Writes at most a block of gaps, and returns the excess after the last event.
#[inline(always)]
fn gaps<const F: bool>([mu, alpha, beta]: [f64; 3], mut excess: f64, stream: &mut Stream, out: &mut [f64]) -> f64 {
    let (mut drops, mut fades, mut random) = ([0.0; BLOCK], [0.0; BLOCK], stream.clone());
    fill_exponential::<F>(out, || random.next_u64());
    fill_exponential::<F>(&mut drops[..out.len()], || random.next_u64());
    *stream = random;
    let (mean, memory) = (1.0 / mu, 1.0 / beta);
    for ((gap, fade), drop) in out.iter_mut().zip(&mut fades).zip(&mut drops) {
        *gap *= mean;
        *fade = exp::<F>(-beta * *gap);
        *drop *= beta;
    }
    // Each fade makes way for the excess at the start of its gap.
    for (slot, drop) in fades[..out.len()].iter_mut().zip(&drops) {
        let (faded, dropped) = (pointproc_special::internal::fma::<F>(excess, *slot, alpha), excess + (alpha - drop));
        *slot = excess;
        excess = if faded > dropped { faded } else { dropped };
    }
    for ((gap, before), drop) in out.iter_mut().zip(&fades).zip(&drops) {
        let left = 1.0 - drop / before;
        let triggered = -ln::<F>(left) * memory;
        *gap = if (left > 0.0) & (triggered < *gap) { triggered } else { *gap };
    }
    excess
}

impl Source for Exact {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, SimulateError> {
        let block = self.blocks.extend(&mut batch.offsets);
        self.excess = vectorized!(gaps(self.parameters, self.excess, &mut self.random, block));
        accumulate(block, &mut self.now);
        Ok(true)
    }
}
