//! Gaps that stretch with the gaps before them, as heartbeats and eruptions do.

use pointproc_core::internal::map_each;
use pointproc_core::{Bound, Events, Process, State, Window};
use pointproc_distributions::internal::{finite, positive};

use crate::likelihood::{Derivatives, Likelihood};
use crate::model::same_channels;
use crate::renewal::gaps::Gaps;
use crate::{Family, Kind, Model, ModelError, Spec, Units, words::significant};

pub(crate) const FAMILY: Family = Family {
    name: "autoregressive",
    kind: Kind::Memory,
    formula: "ln gap = mu + Σ phiK·(ln of the K-th gap before − mu) + scale·(a logistic error)",
    parameters: "mu, scale, phi1, …",
    per_channel: true,
    build: |spec| Ok(Box::new(Autoregressive::from_spec(spec)?)),
    likelihood: None,
    example: |n| ("mu=0,scale=0.15,phi1=0.5".into(), n * 1.05),
};

/// The most earlier gaps.
const MOST: usize = 32;

/// No gap counts as further from the usual than this, in logarithms, so that an unstable model stays finite.
const FURTHEST: f64 = 100.0;

#[derive(Debug, Clone)]
struct Autoregressive {
    mu: f64,
    scale: f64,
    phi: Vec<f64>,
}

/// ln(1 + eᶻ), the cumulative hazard of a logistic error.
fn softplus(z: f64) -> f64 {
    z.max(0.0) + (-z.abs()).exp().ln_1p()
}

impl Autoregressive {
    fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
        let name = |lag: usize| format!("phi{lag}");
        let order = (1..=MOST).rfind(|&lag| spec.get(&name(lag)).is_some()).unwrap_or(0);
        let weight = |lag: usize| Ok(finite("phi", spec.number_or(&name(lag), 0.0)?)?);
        let phi = (1..=order).map(weight).collect::<Result<_, ModelError>>()?;
        Ok(Self { mu: finite("mu", spec.number("mu")?)?, scale: positive("scale", spec.number("scale")?)?, phi })
    }
}

/// The clock starts at the last history event, or at the window's start. Gaps that were not seen count as usual.
struct Clock<'a> {
    model: &'a Autoregressive,
    now: f64,
    last: Option<f64>,
    /// How far the logarithms of the last gaps lay from mu, latest first.
    deviations: Vec<f64>,
    centre: f64,
}

impl Clock<'_> {
    fn error(&self, offset: f64) -> f64 {
        ((offset - self.last.unwrap_or(0.0)).max(0.0).ln() - self.centre) / self.model.scale
    }
}

impl State for Clock<'_> {
    fn advance(&mut self, offset: f64) {
        self.now = offset;
    }

    fn record(&mut self, _: usize, _: Option<f64>) {
        if let Some(last) = self.last.replace(self.now).filter(|&last| last < self.now) {
            self.deviations.insert(0, ((self.now - last).ln() - self.model.mu).clamp(-FURTHEST, FURTHEST));
            self.deviations.truncate(self.model.phi.len());
            self.centre = self.model.mu + self.deviations.iter().zip(&self.model.phi).map(|(a, b)| a * b).sum::<f64>();
        }
    }

    fn intensities(&self, out: &mut [f64]) {
        let age = (self.now - self.last.unwrap_or(0.0)).max(f64::MIN_POSITIVE);
        out[0] = (-softplus(-self.error(self.now)) - age.ln()).exp() / self.model.scale;
    }

    fn compensators(&self, until: f64, out: &mut [f64]) {
        out[0] = softplus(self.error(until)) - softplus(self.error(self.now));
    }

    fn bound(&self) -> Bound {
        Bound::new(f64::INFINITY, f64::INFINITY)
    }
}

impl Process for Autoregressive {
    fn begin(&self, _: f64) -> Box<dyn State + '_> {
        Box::new(Clock { model: self, now: f64::NEG_INFINITY, last: None, deviations: Vec::new(), centre: self.mu })
    }
}

impl Model for Autoregressive {
    fn spec(&self) -> Spec {
        let plain = Spec::new(FAMILY.name).with_number("mu", self.mu).with_number("scale", self.scale);
        self.phi
            .iter()
            .zip(1..)
            .fold(plain, |spec, (&weight, lag): (_, usize)| spec.with_number(&format!("phi{lag}"), weight))
    }

    fn describe(&self, _: Window, units: &dyn Units) -> String {
        let carried = 100.0 * (1.1f64.powf(self.phi.first().copied().unwrap_or(0.0)) - 1.0);
        format!(
            "The usual gap is {}. After a gap that is 10% longer, the next tends to be {}% {}.",
            units.duration(self.mu.exp()),
            significant(carried.abs(), 2),
            if carried < 0.0 { "shorter" } else { "longer" }
        )
    }

    fn accepts(&self, events: &Events) -> Result<(), ModelError> {
        same_channels(1, events)?;
        Gaps::check(events)
    }
}

/// A gap, or a part of one.
#[derive(Debug, Clone, Copy)]
struct Term {
    log_age: f64,
    /// 0 for a gap that ends in an event, and otherwise the sign of its cumulative hazard.
    sign: f64,
    /// Where the earlier gaps of its trial lie among all.
    earlier: [usize; 2],
}

/// The likelihood of `autoregressive` in (mu, scale, phi1, …), for any order.
#[derive(Debug)]
pub struct GapRegression {
    logs: Vec<f64>,
    terms: Vec<Term>,
}

impl GapRegression {
    /// Reduces the events of one channel.
    pub fn new(events: &Events) -> Self {
        let mut logs = Vec::new();
        let mut terms = Vec::new();
        for trial in events.trials() {
            let first = logs.len();
            let mut last = None;
            let mut pauses = trial.pauses().peekable();
            let ends = trial.all_offsets().iter().map(|&offset| (offset, 0.0)).chain([(trial.window().length(), 1.0)]);
            for (offset, sign) in ends {
                let from: f64 = last.unwrap_or(0.0);
                let mut add = |end: f64, sign: f64| {
                    terms.extend((end > from).then(|| Term {
                        log_age: (end - from).ln(),
                        sign,
                        earlier: [first, logs.len()],
                    }));
                };
                if offset > 0.0 {
                    add(0.0, -1.0);
                    while let Some([off, on]) = pauses.next_if(|pause| pause[0] < offset) {
                        add(off, 1.0);
                        add(on, -1.0);
                    }
                    add(offset, sign);
                }
                logs.extend(last.replace(offset).filter(|&last| last < offset).map(|last| (offset - last).ln()));
            }
        }
        Self { logs, terms }
    }

    fn add(&self, term: &Term, values: &[f64], slopes: &mut [f64], sum: &mut Derivatives) {
        let size = values.len();
        let scale = values[1];
        let lags = (term.earlier[1] - term.earlier[0]).min(size - 2);
        // First the derivatives of the gap's centre, and then those of its error z.
        slopes.fill(0.0);
        slopes[0] = 1.0;
        let mut centre = values[0];
        for lag in 0..lags {
            slopes[2 + lag] = (self.logs[term.earlier[1] - 1 - lag] - values[0]).clamp(-FURTHEST, FURTHEST);
            slopes[0] -= values[2 + lag];
            centre += values[2 + lag] * slopes[2 + lag];
        }
        let z = (term.log_age - centre) / scale;
        slopes[1] = z;
        slopes.iter_mut().for_each(|slope| *slope /= -scale);
        let is_event = f64::from(term.sign == 0.0);
        let weight = term.sign + 2.0 * is_event;
        let spent = softplus(z);
        let share = (z - spent).exp();
        let first = is_event - weight * share;
        let second = -weight * share * (1.0 - share);
        sum.value += is_event * (z - term.log_age - scale.ln()) - weight * spent;
        sum.gradient[1] -= is_event / scale;
        sum.hessian[size + 1] += is_event / (scale * scale);
        for row in 0..size {
            sum.gradient[row] += first * slopes[row];
            (0..size).for_each(|column| sum.hessian[row * size + column] += second * slopes[row] * slopes[column]);
            let with_scale = -first * slopes[row] / scale;
            let with_mu = if (2..2 + lags).contains(&row) { first / scale } else { 0.0 };
            for (column, bend) in [(1, with_scale), (0, with_mu)] {
                sum.hessian[row * size + column] += bend;
                sum.hessian[column * size + row] += bend;
            }
        }
    }
}

impl Likelihood for GapRegression {
    fn evaluate(&self, values: &[f64]) -> Derivatives {
        let of_part = |terms: &[Term]| {
            let mut sum = Derivatives::zero(values.len());
            let mut slopes = vec![0.0; values.len()];
            terms.iter().for_each(|term| self.add(term, values, &mut slopes, &mut sum));
            sum
        };
        let mut total = Derivatives::zero(values.len());
        for part in map_each(self.terms.chunks(1 << 14).collect(), of_part) {
            total.value += part.value;
            let sums = total.gradient.iter_mut().chain(&mut total.hessian);
            sums.zip(part.gradient.iter().chain(&part.hessian)).for_each(|(sum, own)| *sum += own);
        }
        total
    }
}
