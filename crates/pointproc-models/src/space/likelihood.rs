//! The log-likelihood in space and time, with its gradient.

use pointproc_core::Trial;
use pointproc_core::internal::map_each;

use super::decay::Decay;
use super::mass::Boundary;
use super::pairs::Sums;
use super::process::EtasSpace;
use super::sums::Plan;
use super::triggering::{Quake, Triggering};
use crate::likelihood::Derivatives;

/// The numbers that the likelihood takes, in order. The last is left out without a taper.
pub const NUMBERS: [&str; 9] = ["mu", "a", "c", "alpha", "p", "d", "q", "gamma", "tau"];

/// The likelihood of one trial, for any numbers but in one model's region and with its threshold.
pub struct SpaceLikelihood<'a> {
    model: &'a EtasSpace,
    length: f64,
    /// The events, history first.
    pub quakes: Vec<Quake>,
    /// The background's shape at each event.
    pub shape: Vec<f64>,
    /// Its integral over the region.
    pub mass: f64,
    plan: Plan,
}

/// The derivatives of an event's intensity.
fn slopes(shape: f64, sums: &Sums, law: &Triggering, decay: &Decay) -> [f64; 9] {
    let Triggering { a, c, p, d, q, gamma, tau, .. } = *law;
    let by_c = sums.plain * (p / c - decay.slopes[0]) - p * sums.over_lag;
    let by_p = sums.plain * (c.ln() - decay.slopes[1]) - sums.log_lag;
    let by_d = ((q - 1.0) * sums.plain - q * sums.core) / d;
    let by_q = sums.plain * (1.0 / (q - 1.0) + d.ln()) + gamma * sums.excess - sums.log_square;
    let by_gamma = (q - 1.0) * sums.excess - q * sums.core_excess;
    let by_tau = sums.lag / (tau * tau) - sums.plain * decay.slopes[2];
    [shape, sums.plain, a * by_c, a * sums.excess, a * by_p, a * by_d, a * by_q, a * by_gamma, a * by_tau]
}

impl<'a> SpaceLikelihood<'a> {
    /// It starts with the model's own background, and is most accurate near the model's own numbers.
    pub fn new(model: &'a EtasSpace, trial: &Trial) -> Self {
        let quakes = model.quakes(trial);
        let shape = model.scene.shape(&quakes.iter().map(|quake| quake.point).collect::<Vec<_>>());
        let backgrounds = quakes.iter().zip(&shape).map(|(quake, shape)| quake.is_scored().then_some(model.mu * shape));
        let plan = Plan::once(model.law, backgrounds);
        Self { model, length: trial.window().length(), quakes, shape, mass: model.scene.mass(), plan }
    }

    /// The triggered intensity at each scored event, at the model's own numbers. It is 0 at the others.
    pub(super) fn triggered(&self) -> Vec<f64> {
        self.plan.sums(&self.quakes, &self.model.law).iter().map(|sums| self.model.law.a * sums.plain).collect()
    }

    /// Makes it smooth, and most accurate near `values`, and gives the triggered intensity there at every event, scored or not.
    pub fn move_to(&mut self, values: &[f64]) -> Vec<f64> {
        let law = Triggering::of(&values[1..]);
        let intensity = |index: usize, triggered: f64| values[0] * self.shape[index] + triggered;
        let once = Plan::once(law, (0..self.quakes.len()).map(|index| Some(intensity(index, 0.0))));
        let triggered: Vec<f64> = once.sums(&self.quakes, &law).iter().map(|sums| law.a * sums.plain).collect();
        let own = self
            .quakes
            .iter()
            .enumerate()
            .map(|(index, quake)| quake.is_scored().then(|| intensity(index, triggered[index])));
        self.plan = Plan::smooth(law, own);
        triggered
    }

    /// The aftershocks that some events are expected to have in the region and the window, and the derivatives of that.
    fn expected(&self, quakes: &[Quake], law: &Triggering, decay: &Decay) -> Derivatives {
        let scene = &self.model.scene;
        let mut boundary = Boundary::default();
        let mut total = Derivatives { gradient: vec![0.0; NUMBERS.len()], ..Derivatives::default() };
        for quake in quakes {
            let [timely, by_c, by_p, by_tau] = decay.between(-quake.time, self.length - quake.time);
            let [inside, by_spread, by_q] = match scene.is_unbounded {
                true => [1.0, 0.0, 0.0],
                false => boundary.power_mass(
                    &scene.outline,
                    quake.point,
                    self.plan.law.spread(quake.excess),
                    [law.spread(quake.excess), law.q],
                ),
            };
            let size = (law.alpha * quake.excess).exp();
            let [in_time, in_space] = [law.a * size * inside, law.a * size * timely];
            let own = in_time * timely;
            let slopes = [
                0.0,
                size * inside * timely,
                in_time * by_c,
                own * quake.excess,
                in_time * by_p,
                in_space * by_spread / law.d,
                in_space * by_q,
                in_space * by_spread * quake.excess,
                in_time * by_tau,
            ];
            total.value += own;
            total.gradient.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum += slope);
        }
        total
    }

    /// The log-likelihood and its gradient. The Hessian is only its estimate from the events' own gradients.
    pub fn evaluate(&self, values: &[f64]) -> Derivatives {
        let size = values.len();
        let law = Triggering::of(&values[1..]);
        let decay = Decay::new(law.c, law.p, law.tau);
        let mut total = Derivatives::zero(size);
        let sums = self.plan.sums(&self.quakes, &law);
        for index in (0..sums.len()).filter(|&index| self.quakes[index].is_scored()) {
            let intensity = values[0] * self.shape[index] + law.a * sums[index].plain;
            let own = slopes(self.shape[index], &sums[index], &law, &decay).map(|slope| slope / intensity);
            total.value += intensity.ln();
            for (row, entries) in total.hessian.chunks_mut(size).enumerate() {
                total.gradient[row] += own[row];
                entries.iter_mut().zip(own).for_each(|(entry, slope)| *entry -= own[row] * slope);
            }
        }
        for part in map_each(self.quakes.chunks(256).collect(), |quakes| self.expected(quakes, &law, &decay)) {
            total.add(&part, -1.0);
        }
        total.value -= values[0] * self.mass * self.length;
        total.gradient[0] -= self.mass * self.length;
        total
    }
}
