//! The residuals of many channels with few links, at a cost that does not grow with the channels.

use pointproc_core::Events;

use super::kernel::Kernel;
use super::{Baseline, Hawkes};

/// One channel's excitation, which is brought up to date only when an event touches it.
#[derive(Clone, Default)]
struct Receiver {
    level: f64,
    now: f64,
    /// The integral of its intensity since its last event.
    spent: f64,
}

impl Receiver {
    /// Nothing is spent before the window's start, nor while inhibition holds the intensity at zero.
    fn advance(&mut self, to: f64, mu: f64, beta: f64) {
        let silence = if self.level < -mu { (-self.level / mu).ln() / beta } else { 0.0 };
        let from = (self.now + silence).max(0.0);
        if from < to {
            let level = self.level * (beta * (self.now - from)).exp();
            self.spent += mu * (to - from) - level * (beta * (from - to)).exp_m1() / beta;
        }
        self.level *= (beta * (self.now - to)).exp();
        self.now = to;
    }
}

/// Each channel's rescaled gaps, if the model has one decay, a constant baseline and mostly zero weights.
pub(super) fn residuals(model: &Hawkes, events: &Events) -> Option<Vec<Vec<f64>>> {
    let (Baseline::Constant(mu), &Kernel::Exponential(beta), None, None) =
        (&model.baseline, &model.kernel, &model.productivity, &model.input)
    else {
        return None;
    };
    let channels = events.channels();
    let links = model.alpha.iter().filter(|&&weight| weight != 0.0).count();
    if mu.len() != channels || channels < 8 || 4 * links > model.alpha.len() || events.has_pauses() {
        return None;
    }
    let targets_of = |source: usize| {
        let all = (0..channels).map(|target| (target, model.alpha(target, source)[0]));
        all.filter(|link| link.1 != 0.0).collect::<Vec<_>>()
    };
    let targets: Vec<_> = (0..channels).map(targets_of).collect();
    let mut receivers = vec![Receiver::default(); channels];
    let mut gaps = vec![Vec::new(); channels];
    for trial in events.trials() {
        let first = trial.all_offsets().first().map_or(0.0, |offset| offset.min(0.0));
        receivers.iter_mut().for_each(|own| *own = Receiver { level: 0.0, now: first, spent: own.spent });
        for (index, event) in trial.iter().enumerate() {
            if index >= trial.history() {
                let own = &mut receivers[event.channel];
                own.advance(event.offset, mu[event.channel], beta);
                gaps[event.channel].push(std::mem::take(&mut own.spent));
            }
            for &(target, weight) in &targets[event.channel] {
                receivers[target].advance(event.offset, mu[target], beta);
                receivers[target].level += weight;
            }
        }
        receivers.iter_mut().zip(mu).for_each(|(own, &mu)| own.advance(trial.window().length(), mu, beta));
    }
    Some(gaps)
}
