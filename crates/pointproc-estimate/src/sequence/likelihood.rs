//! The likelihood of the recorded times and magnitudes.
//!
//! The kernel is a sum of exponentials whose rates never change, so every decay is worked out once for all parameters.

use pointproc_special::internal::{gauss_nodes, ln_gamma};

use super::draw::{Catalogue, Draw};

const TERMS: usize = 32;

/// The least c for which the sum of exponentials holds.
pub(super) const LEAST_C: f64 = 1e-5;

type Terms = [f64; TERMS];

/// A time at which the rate is needed, and the decay of each term since the last event.
struct Node {
    weight: f64,
    /// The logarithm of the time since the largest event; infinite before it.
    log_age: f64,
    decays: [f32; TERMS],
}

/// The time from one event to the next, or to the window's end.
struct Gap {
    /// Its part that lies in the window.
    length: f64,
    /// That of its end.
    log_age: f64,
    decays: Terms,
    nodes: Vec<Node>,
}

pub(super) struct Likelihood<'a> {
    catalogue: &'a Catalogue,
    mainshock: usize,
    rates: Terms,
    gaps: Vec<Gap>,
}

impl<'a> Likelihood<'a> {
    pub(super) fn new(catalogue: &'a Catalogue) -> Self {
        /// The nodes are even in the logarithm of the lag plus this.
        const SOFTENING: f64 = 3e-4;
        let events = &catalogue.events;
        let slowest = 0.05 / (catalogue.length - events[0][0].min(0.0));
        let ratio = (10.0 / LEAST_C / slowest).powf(1.0 / (TERMS - 1) as f64);
        let rates: Terms = std::array::from_fn(|term| slowest * ratio.powi(term as i32));
        let decays = |lag: f64| rates.map(|rate| if rate * lag < 50.0 { (-rate * lag).exp() } else { 0.0 });
        let mainshock = catalogue.mainshock();
        let log_age =
            |time: f64| Some(time - events[mainshock][0]).filter(|&age| age > 0.0).map_or(f64::INFINITY, f64::ln);
        let gap = |index: usize| {
            let time = events[index][0];
            let lag = events.get(index + 1).map_or(catalogue.length, |next| next[0]) - time;
            let unseen = (-time).clamp(0.0, lag);
            let [from, to] = [unseen, lag].map(|edge| (edge + SOFTENING).ln());
            let node = |(log, weight): (f64, f64)| Node {
                weight: weight * log.exp(),
                log_age: log_age(time + log.exp() - SOFTENING),
                decays: decays(log.exp() - SOFTENING).map(|decay| decay as f32),
            };
            let nodes = match to - from {
                0.0 => Vec::new(),
                ..3.0 => gauss_three(from, to).map(node).collect(),
                ..9.0 => {
                    gauss_three(from, (from + to) / 2.0).chain(gauss_three((from + to) / 2.0, to)).map(node).collect()
                }
                _ => gauss_nodes(from, to, 1).map(node).collect(),
            };
            Gap { length: lag - unseen, log_age: log_age(time + lag), decays: decays(lag), nodes }
        };
        Self { catalogue, mainshock, rates, gaps: (0..events.len()).map(gap).collect() }
    }

    /// The weight of each exponential in k·(lag + c)^−p. The slowest also stands for all that are slower.
    fn weights(&self, draw: &Draw) -> Terms {
        let step = (self.rates[1] / self.rates[0]).ln();
        let factor = draw.k * step * (-ln_gamma(draw.p)).exp();
        let mut weights = self.rates.map(|rate| factor * rate.powf(draw.p) * (-rate * draw.c).exp());
        weights[0] /= -(-draw.p * step).exp_m1();
        weights
    }

    pub(super) fn at(&self, draw: &Draw) -> f64 {
        let events = &self.catalogue.events;
        let weights = self.weights(draw);
        let log_recovery = draw.recovery.ln();
        let crowd = |rate: f64, log_age: f64| rate * draw.blind + (draw.steepness * (log_recovery - log_age)).exp();
        // ln (1 + crowd^sharpness)^(1/sharpness).
        let loss =
            |crowd: f64| if crowd > 1e3 { crowd.ln() } else { crowd.powf(draw.sharpness).ln_1p() / draw.sharpness };
        let recorded = |rate: f64, log_age: f64| rate * (-loss(crowd(rate, log_age))).exp();
        let mut state = [0.0; TERMS];
        let mut rate = draw.mu;
        let mut log_age = f64::INFINITY;
        let mut sum = -recorded(draw.mu, log_age) * events[0][0].max(0.0);
        for (index, (&[time, excess], gap)) in events.iter().zip(&self.gaps).enumerate() {
            if time > 0.0 {
                let missed = (draw.sharpness + 1.0) * loss(crowd(rate, log_age) * (-draw.beta * excess).exp());
                sum += (rate * draw.beta).ln() - draw.beta * excess - missed;
            }
            let size = (draw.alpha * excess).exp() * if index == self.mainshock { draw.mainshock } else { 1.0 };
            state.iter_mut().zip(&weights).for_each(|(term, weight)| *term += size * weight);
            rate = draw.mu + total(&state, |term| gap.decays[term]);
            // What is left once the rate at the gap's end is taken off is smooth in the logarithm of the lag.
            log_age = gap.log_age;
            let floor = recorded(rate, log_age);
            sum -= floor * gap.length;
            for node in &gap.nodes {
                sum -= node.weight
                    * (recorded(draw.mu + total(&state, |term| f64::from(node.decays[term])), node.log_age) - floor);
            }
            state.iter_mut().zip(&gap.decays).for_each(|(term, decay)| *term *= decay);
        }
        sum
    }
}

#[inline]
fn total(state: &Terms, decay: impl Fn(usize) -> f64) -> f64 {
    let mut lanes = [0.0; 8];
    (0..TERMS).for_each(|term| lanes[term % 8] += state[term] * decay(term));
    lanes.iter().sum()
}

fn gauss_three(from: f64, to: f64) -> impl Iterator<Item = (f64, f64)> {
    let half = (to - from) / 2.0;
    let reach = 0.6f64.sqrt();
    [(-reach, 5.0), (0.0, 8.0), (reach, 5.0)]
        .into_iter()
        .map(move |(at, weight)| (from + half * (1.0 + at), half * weight / 9.0))
}

#[test]
fn it_is_the_plain_sum_with_fine_quadrature() {
    let events: Vec<[f64; 2]> =
        (0..60).map(|index| [f64::from(index * index) / 400.0 - 0.02, f64::from(index * 7 % 11) / 4.0]).collect();
    let catalogue = Catalogue { events, length: 10.0, ceiling: 6.0 };
    let draw = Draw {
        mu: 0.7,
        k: 0.02,
        alpha: 1.6,
        c: 0.004,
        p: 1.15,
        beta: 2.2,
        mainshock: 2.0,
        blind: 0.003,
        recovery: 0.05,
        steepness: 0.8,
        sharpness: 2.0,
    };
    let rate = |time: f64| {
        let earlier = catalogue.events.iter().enumerate().filter(|event| event.1[0] < time);
        let size =
            |index: usize, excess: f64| (1.6 * excess).exp() * if index == catalogue.mainshock() { 2.0 } else { 1.0 };
        0.7 + earlier
            .map(|(index, event)| 0.02 * size(index, event[1]) * (time - event[0] + 0.004).powf(-1.15))
            .sum::<f64>()
    };
    let shock = catalogue.events[catalogue.mainshock()][0];
    let crowd = |time: f64| 0.003 * rate(time) + if time > shock { (0.05 / (time - shock)).powf(0.8) } else { 0.0 };
    let scored = || catalogue.events.iter().filter(|event| event[0] > 0.0);
    let seen: f64 = scored()
        .map(|&[time, excess]| {
            (rate(time) * 2.2).ln() - 2.2 * excess - 1.5 * (crowd(time) * (-2.2 * excess).exp()).powi(2).ln_1p()
        })
        .sum();
    let edges: Vec<f64> = [0.0].into_iter().chain(scored().map(|event| event[0])).chain([10.0]).collect();
    let recorded = |time: f64| rate(time) / crowd(time).hypot(1.0);
    let spent: f64 =
        edges.windows(2).map(|ends| pointproc_special::internal::integrate(ends[0], ends[1], 200, recorded)).sum();
    let found = Likelihood::new(&catalogue).at(&draw);
    assert!((found - (seen - spent)).abs() < 0.05, "{found} is not {}", seen - spent);
}
