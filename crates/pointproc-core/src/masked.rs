//! A process that is silent while nobody looks.

use crate::stretches::Stretches;
use crate::{Bound, Process, State, Stream, Trial};

/// `process` with its intensity set to zero in the pauses of one trial. Its clocks run on through them.
pub struct Masked<'a, P: ?Sized> {
    process: &'a P,
    stretches: &'a Stretches,
}

impl<'a, P: Process + ?Sized> Masked<'a, P> {
    /// It is `None` if the trial has no pause.
    pub fn new(process: &'a P, trial: &'a Trial) -> Option<Self> {
        Some(Self { process, stretches: trial.stretches()? })
    }
}

impl<P: Process + ?Sized> Process for Masked<'_, P> {
    fn channels(&self) -> usize {
        self.process.channels()
    }

    fn begin(&self, start: f64) -> Box<dyn State + '_> {
        Box::new(MaskedState { inner: self.process.begin(start), stretches: self.stretches, now: f64::NEG_INFINITY })
    }

    fn begin_trial(&self, trial: &Trial) -> Box<dyn State + '_> {
        Box::new(MaskedState {
            inner: self.process.begin_trial(trial),
            stretches: self.stretches,
            now: f64::NEG_INFINITY,
        })
    }

    fn draw_mark(&self, random: &mut Stream) -> Option<f64> {
        self.process.draw_mark(random)
    }
}

struct MaskedState<'a> {
    inner: Box<dyn State + 'a>,
    stretches: &'a Stretches,
    now: f64,
}

impl State for MaskedState<'_> {
    fn advance(&mut self, offset: f64) {
        self.now = offset;
        self.inner.advance(offset);
    }

    fn record(&mut self, channel: usize, mark: Option<f64>) {
        self.inner.record(channel, mark);
    }

    fn intensities(&self, out: &mut [f64]) {
        if self.stretches.around(self.now).is_some() { self.inner.intensities(out) } else { out.fill(0.0) }
    }

    fn compensators(&self, until: f64, out: &mut [f64]) {
        out.fill(0.0);
        let mut part = vec![0.0; out.len()];
        for &[from, to] in self.stretches.after(self.now).iter().take_while(|stretch| stretch[0] < until) {
            for (end, sign) in [(to.min(until), 1.0), (from, -1.0)].into_iter().filter(|end| end.0 > self.now) {
                self.inner.compensators(end, &mut part);
                out.iter_mut().zip(&part).for_each(|(sum, spent)| *sum += sign * spent);
            }
        }
    }

    fn bound(&self) -> Bound {
        match self.stretches.after(self.now).first() {
            None => Bound::new(0.0, f64::INFINITY),
            Some(&[from, _]) if from > self.now => Bound::new(0.0, from),
            Some(&[_, to]) => {
                let bound = self.inner.bound();
                Bound::new(bound.rate, bound.until.min(to))
            }
        }
    }
}
