//! Inversion for any process: the next event comes when the compensator has grown by an exponential variate.

use pointproc_core::{Event, Process, State, Stream};
use pointproc_special::internal::find_root;
use rand::RngExt;
use rand_distr::{Distribution, Exp1};

use crate::SimulateError;
use crate::source::{Batch, Job, Source, pick};

pub(crate) struct Inversion<'a> {
    pub(crate) process: &'a dyn Process,
    pub(crate) state: Box<dyn State + 'a>,
    pub(crate) now: f64,
    pub(crate) end: f64,
    pub(crate) rates: Vec<f64>,
    pub(crate) random: Stream,
    /// The last gap, as a first guess at the next.
    guess: f64,
}

impl<'a> Inversion<'a> {
    /// `reach` is how far back the process remembers.
    pub(crate) fn new(process: &'a dyn Process, job: Job, reach: f64) -> Self {
        let (rates, guess) = (vec![0.0; process.channels()], ((job.to - job.from) / 16.0).min(1.0));
        Self {
            process,
            state: job.state(process, reach),
            now: job.from,
            end: job.to.min(1e300),
            rates,
            random: job.random(),
            guess,
        }
    }

    /// Takes in an event at the present time.
    pub(crate) fn emit(&mut self, channel: usize, batch: &mut Batch) {
        let mark = self.process.draw_mark(&mut self.random);
        self.state.record(channel, mark);
        batch.push(Event::new(self.now, channel, mark), self.rates.len());
    }

    /// Adds the next event, and says whether there was one.
    pub(crate) fn step(&mut self, batch: &mut Batch) -> bool {
        let (amount, now): (f64, _) = (Exp1.sample(&mut self.random), self.now);
        let mut excess = |wait: f64| {
            self.state.compensators(now + wait, &mut self.rates);
            self.rates.iter().sum::<f64>() - amount
        };
        let (mut low, mut high) = (0.0, self.guess.min(self.end - now));
        while !(excess(high) >= 0.0) {
            if high >= self.end - now {
                return false;
            }
            (low, high) = (high, (4.0 * high).min(self.end - now));
        }
        let wait = find_root(low, high, f64::EPSILON * now, excess);
        (self.now, self.guess) = ((now + wait).max(now.next_up()), (0.5 * (self.guess + wait)).max(f64::MIN_POSITIVE));
        self.state.advance(self.now);
        self.state.intensities(&mut self.rates);
        let level = self.random.random::<f64>() * self.rates.iter().sum::<f64>();
        self.emit(pick(&self.rates, level).unwrap_or(0), batch);
        true
    }
}

impl Source for Inversion<'_> {
    fn fill(&mut self, batch: &mut Batch) -> Result<bool, SimulateError> {
        Ok((0..16).all(|_| self.step(batch)))
    }
}
