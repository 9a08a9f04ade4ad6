//! The future of a sequence of earthquakes, drawn generation by generation. All times are in days.

use pointproc_core::Stream;
use pointproc_estimate::internal::{Catalogue, Draw};
use pointproc_simulate::internal::capped_count;
use rand::RngExt;

/// One set of parameters, with what the past leads it to expect.
pub(super) struct Cascade<'a> {
    catalogue: &'a Catalogue,
    draw: Draw,
    /// How far beyond the end of observation it runs.
    reach: f64,
    /// The running sum of the direct offspring that the background and each past event have in that time.
    due: Vec<f64>,
}

impl<'a> Cascade<'a> {
    pub(super) fn new(catalogue: &'a Catalogue, draw: Draw, reach: f64) -> Self {
        let mainshock = catalogue.mainshock();
        let mut due = vec![draw.mu * reach];
        for (index, &[time, excess]) in catalogue.events.iter().enumerate() {
            let size = draw.k * (draw.alpha * excess).exp() * if index == mainshock { draw.mainshock } else { 1.0 };
            let lag = catalogue.length - time;
            due.push(due[index] + size * draw.decayed(lag, lag + reach));
        }
        Self { catalogue, draw, reach, due }
    }

    /// Calls `visit(time, excess)` for each event of one future, in no order. Says whether it was stopped at `cap` events.
    pub(super) fn run(&self, cap: usize, random: &mut Stream, mut visit: impl FnMut(f64, f64)) -> bool {
        let draw = &self.draw;
        let total = self.due[self.due.len() - 1];
        let mut waiting = Vec::new();
        for _ in 0..capped_count(total, cap, random) {
            let chosen = total * random.random::<f64>();
            let source = self.due.partition_point(|&sum| sum < chosen);
            let share = 1.0 - random.random::<f64>();
            waiting.push(source.checked_sub(1).map_or(share * self.reach, |parent| {
                let lag = self.catalogue.length - self.catalogue.events[parent][0];
                draw.lag_of(lag, share * draw.decayed(lag, lag + self.reach)) - lag
            }));
        }
        let possible = -(-draw.beta * self.catalogue.ceiling).exp_m1();
        let whole = draw.decayed(0.0, self.reach);
        let mut made = waiting.len();
        while let Some(time) = waiting.pop() {
            let excess = -(-possible * random.random::<f64>()).ln_1p() / draw.beta;
            visit(time, excess);
            for _ in 0..capped_count(draw.k * (draw.alpha * excess).exp() * whole, cap - made, random) {
                let child = time + draw.lag_of(0.0, whole * random.random::<f64>());
                waiting.extend((child <= self.reach).then_some(child));
                made += 1;
            }
        }
        made >= cap
    }
}
