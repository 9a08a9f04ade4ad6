//! The likelihood of imperfect repair. Once q is given it is a Weibull likelihood in the virtual ages.

use pointproc_core::Events;
use pointproc_special::internal::{BLOCK, dot, exp_in_place, ln_in_place};

use super::repair::Repair;
use crate::likelihood::{Derivatives, total};

/// A virtual age at which a stretch of hazard begins or ends.
struct Edge {
    /// The age, with its first two derivatives in q.
    age: [f64; 3],
    /// 1 at an end, and −1 at a beginning.
    sign: f64,
    is_event: bool,
}

/// Visits every edge with a positive age. No repair is taken to happen in a pause.
fn edges(events: &Events, repair: Repair, q: f64, mut visit: impl FnMut(Edge)) {
    for trial in events.trials() {
        let mut age = [0.0; 3];
        let mut repaired = 0.0;
        let mut edge = |[age, slope, bend]: [f64; 3], since: f64, sign: f64, is_event: bool| {
            if age + since > 0.0 {
                visit(Edge { age: [age + since, slope, bend], sign, is_event });
            }
        };
        for spell in trial.spells() {
            edge(age, spell.from - repaired, -1.0, false);
            for &offset in spell.events {
                edge(age, offset - repaired, 1.0, true);
                age = repair.after(age, offset - repaired, q);
                repaired = offset;
                edge(age, 0.0, -1.0, false);
            }
            edge(age, spell.to - repaired, 1.0, false);
        }
    }
}

/// The log-likelihood in (shape, scale, q). At q = 0 its derivatives in q hold only for a shape above 2.
pub(super) fn derivatives(events: &Events, repair: Repair, values: &[f64]) -> Derivatives {
    let (shape, scale) = (values[0], values[1]);
    let per_scale = shape / scale;
    // The value, the gradient, and the Hessian's lower triangle.
    let mut sums = [0.0; 10];
    // Terms of both signs nearly cancel, so they are summed in short runs.
    let mut runs = Vec::new();
    let mut terms = 0;
    edges(events, repair, values[2], |Edge { age: [age, slope, bend], sign, is_event }| {
        terms += 1;
        if terms % BLOCK == 0 {
            runs.push(std::mem::take(&mut sums));
        }
        let log = (age / scale).ln();
        let growth = slope / age;
        let turn = bend / age - growth * growth;
        let power = -sign * (shape * log).exp();
        let spent = [
            1.0,
            log,
            -per_scale,
            shape * growth,
            log * log,
            -(1.0 + shape * log) / scale,
            per_scale * (shape + 1.0) / scale,
            growth * (1.0 + shape * log),
            -per_scale * shape * growth,
            shape * (turn + shape * growth * growth),
        ];
        sums.iter_mut().zip(spent).for_each(|(sum, part)| *sum += power * part);
        if is_event {
            let rise = shape - 1.0;
            let own = [rise * log, log, 0.0, rise * growth, 0.0, 0.0, 0.0, growth, 0.0, rise * turn];
            sums.iter_mut().zip(own).for_each(|(sum, part)| *sum += part);
        }
    });
    let mut sums = total(runs.into_iter().chain([sums]));
    let each = [per_scale.ln(), 1.0 / shape, -per_scale, 0.0, -1.0 / (shape * shape), -1.0 / scale, per_scale / scale];
    sums.iter_mut().zip(each).for_each(|(sum, part)| *sum += events.count() as f64 * part);
    Derivatives::from_triangle(sums[0], &sums[1..4], &sums[4..])
}

/// The virtual ages at one q, for a scan. The scale then has a closed form, which leaves a search in the shape.
#[derive(Debug, Default)]
pub struct VirtualAges {
    /// ln(age/unit) at each edge, with the oldest age as the unit.
    logs: Vec<f64>,
    signs: Vec<f64>,
    /// 1 at an event, and 0 at any other edge.
    are_events: Vec<f64>,
    /// The sum of the logarithms over the events.
    at_events: f64,
    ln_unit: f64,
    count: f64,
}

impl VirtualAges {
    /// Sets them to those of `events` at `q`.
    pub fn place(&mut self, events: &Events, repair: Repair, q: f64) {
        self.logs.clear();
        self.signs.clear();
        self.are_events.clear();
        self.count = events.count() as f64;
        let mut oldest = f64::MIN_POSITIVE;
        edges(events, repair, q, |Edge { age: [age, ..], sign, is_event }| {
            // The vector logarithm takes no subnormal number.
            self.logs.push(age.max(f64::MIN_POSITIVE));
            self.signs.push(sign);
            self.are_events.push(f64::from(is_event));
            oldest = oldest.max(age);
        });
        ln_in_place(&mut self.logs);
        self.ln_unit = oldest.ln();
        self.logs.iter_mut().for_each(|log| *log -= self.ln_unit);
        self.at_events = dot(&self.logs, &self.are_events);
    }

    /// The signed sums of age^shape times 1, ln(age) and its square.
    fn powers(&self, shape: f64) -> [f64; 3] {
        let mut terms = [0.0; BLOCK];
        total(self.logs.chunks(BLOCK).zip(self.signs.chunks(BLOCK)).map(|(logs, signs)| {
            let terms = &mut terms[..logs.len()];
            terms.iter_mut().zip(logs).for_each(|(term, log)| *term = shape * log);
            exp_in_place(terms);
            let plain = dot(terms, signs);
            terms.iter_mut().zip(logs).for_each(|(term, log)| *term *= log);
            let once = dot(terms, signs);
            terms.iter_mut().zip(logs).for_each(|(term, log)| *term *= log);
            [plain, once, dot(terms, signs)]
        }))
    }

    /// The highest log-likelihood at `shape`, with its derivatives in the shape.
    pub fn profile(&self, shape: f64) -> Derivatives {
        let [p0, p1, p2] = self.powers(shape);
        let count = self.count;
        let mean = p1 / p0;
        let value = count * ((shape * count / p0).ln() - 1.0 - self.ln_unit) + (shape - 1.0) * self.at_events;
        let slope = count * (1.0 / shape - mean) + self.at_events;
        let bend = -count * (1.0 / (shape * shape) + p2 / p0 - mean * mean);
        Derivatives::from_triangle(value, &[slope], &[bend])
    }

    /// The scale that attains it.
    pub fn scale(&self, shape: f64) -> f64 {
        (self.ln_unit + (self.powers(shape)[0] / self.count).ln() / shape).exp()
    }
}
