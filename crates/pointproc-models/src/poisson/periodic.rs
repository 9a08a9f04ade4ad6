use std::f64::consts::TAU;
use std::sync::OnceLock;

use pointproc_core::internal::map_each;
use pointproc_core::{Bound, Events, Window};
use pointproc_distributions::internal::{finite, positive, require};
use pointproc_special::internal::gauss_nodes;

use super::rate::{poisson_process, rate_methods};
use super::windows::distinct_stretches;
use crate::likelihood::{Derivatives, Likelihood, TASK, total};
use crate::{Family, Kind};
use crate::{Model, ModelError, Rate, Spec, Units};

pub(crate) const FAMILY: Family = Family {
    name: "periodic",
    kind: Kind::Season,
    formula: "λ = exp(a0 + Σ cosk·cos(2πkt/period) + sink·sin(2πkt/period))",
    parameters: "period, a0, cos1, sin1, cos2, …",
    per_channel: false,
    build: |spec| Ok(Box::new(Periodic::from_spec(spec)?)),
    likelihood: None,
    example: |n| (format!("period=10,a0={},cos1=0.6,sin1=0.8", (n / 253.2).ln()), 200.0),
};

/// The Poisson process with rate exp(a0 + Σₖ cosₖ·cos(2πkt/period) + sinₖ·sin(2πkt/period)).
///
/// `t` is the time on the events' own clock, not since the window's start.
#[derive(Debug, Clone)]
pub struct Periodic {
    period: f64,
    a0: f64,
    harmonics: Vec<[f64; 2]>,
    /// At equal steps of phase: the integral so far, the rate and its slope, in units of one step.
    table: OnceLock<Vec<[f64; 3]>>,
}

/// The harmonics `cos1`, `sin1`, `cos2`, … of a spec. One that is left out is 0.
pub(crate) fn read_harmonics(spec: &Spec) -> Result<Vec<[f64; 2]>, ModelError> {
    let order = |name: &str| name.strip_prefix("cos").or(name.strip_prefix("sin"))?.parse().ok().filter(|&k| k <= 64);
    let highest = spec.parameters().iter().filter_map(|parameter| order(parameter.name())).max().unwrap_or(0usize);
    (1..=highest)
        .map(|k| Ok([spec.number_or(&format!("cos{k}"), 0.0)?, spec.number_or(&format!("sin{k}"), 0.0)?]))
        .collect()
}

pub(crate) fn write_harmonics(spec: Spec, harmonics: &[[f64; 2]]) -> Spec {
    let add = |spec: Spec, (&[cos, sin], k): (&[f64; 2], usize)| {
        spec.with_number(&format!("cos{k}"), cos).with_number(&format!("sin{k}"), sin)
    };
    harmonics.iter().zip(1..).fold(spec, add)
}

/// `[cos 2πk·phase, sin 2πk·phase]` for k = 1, 2, …
#[inline]
pub(crate) fn waves(phase: f64) -> impl Iterator<Item = [f64; 2]> {
    let (sin, cos) = (TAU * (phase - phase.floor())).sin_cos();
    std::iter::successors(Some([cos, sin]), move |&[c, s]| Some([c * cos - s * sin, s * cos + c * sin]))
}

impl Periodic {
    /// The process with the given `[cos, sin]` coefficients, lowest harmonic first. Fails unless all are finite, the
    /// period is positive, and each `cos` and `sin` is between −300 and 300.
    pub fn new(period: f64, a0: f64, harmonics: Vec<[f64; 2]>) -> Result<Self, ModelError> {
        for &value in harmonics.as_flattened() {
            require("a cos or sin coefficient", value, value.abs() <= 300.0, "between -300 and 300")?;
        }
        Ok(Self { period: positive("period", period)?, a0: finite("a0", a0)?, harmonics, table: OnceLock::new() })
    }

    fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
        Self::new(spec.number("period")?, spec.number("a0")?, read_harmonics(spec)?)
    }

    pub(crate) fn phase(&self, start: f64, offset: f64) -> f64 {
        (start.rem_euclid(self.period) + offset) / self.period
    }

    /// The rate at a phase, and the derivative of its logarithm.
    fn at(&self, phase: f64) -> (f64, f64) {
        let (mut log, mut slope) = (self.a0, 0.0);
        for (([a, b], [cos, sin]), k) in self.harmonics.iter().zip(waves(phase)).zip(1..) {
            log += a * cos + b * sin;
            slope += TAU * f64::from(k) * (b * cos - a * sin);
        }
        (log.exp(), slope)
    }

    /// Σ kᵖ·amplitudeₖ: a bound on the p-th derivative of the log rate by angle.
    fn roughness(&self, power: i32) -> f64 {
        self.harmonics.iter().zip(1..).map(|([a, b], k)| f64::from(k).powi(power) * a.hypot(*b)).sum()
    }

    /// Gauss panels that resolve one period.
    fn panels(&self) -> usize {
        6 + 3 * self.harmonics.len() + (3.0 * self.roughness(2).sqrt()) as usize
    }

    /// ∫ λ·[cos kθ, sin kθ] from 0 to `offset`, for k from 0 to twice the order.
    pub(crate) fn moments(&self, start: f64, offset: f64) -> Vec<[f64; 2]> {
        let (first, cycles) = (self.phase(start, 0.0), offset / self.period);
        let mut sums = vec![[0.0; 2]; 2 * self.harmonics.len() + 1];
        for (length, times) in
            [(1.0, cycles.floor()), (cycles.fract(), 1.0)].into_iter().filter(|part| part.0 * part.1 > 0.0)
        {
            for (phase, weight) in gauss_nodes(first, first + length, (length * self.panels() as f64).ceil() as usize) {
                let mass = self.at(phase).0 * weight * times * self.period;
                for (sum, [cos, sin]) in sums.iter_mut().zip(std::iter::once([1.0, 0.0]).chain(waves(phase))) {
                    *sum = [sum[0] + mass * cos, sum[1] + mass * sin];
                }
            }
        }
        sums
    }

    fn table(&self) -> &[[f64; 3]] {
        self.table.get_or_init(|| {
            let cells = 24 * self.panels();
            let (step, mut sum) = (1.0 / cells as f64, 0.0);
            let node = |cell: usize| {
                let (rate, slope) = self.at(cell as f64 * step);
                let node = [sum, rate, rate * slope * step];
                // Three-point Gauss-Legendre over the cell.
                let inner = |x: f64| self.at((cell as f64 + 0.5 + x * 0.15f64.sqrt()) * step).0;
                sum += (5.0 * inner(-1.0) + 8.0 * inner(0.0) + 5.0 * inner(1.0)) / 18.0;
                node
            };
            (0..=cells).map(node).collect()
        })
    }

    /// The integral of the rate from phase 0, by quintic Hermite interpolation of the table.
    fn since_phase_zero(&self, phase: f64) -> f64 {
        let table = self.table();
        let (cells, cycles) = (table.len() - 1, phase.floor());
        let place = (phase - cycles) * cells as f64;
        let cell = (place as usize).min(cells - 1);
        let (x, [y0, d0, c0], [y1, d1, c1]) = (place - cell as f64, table[cell], table[cell + 1]);
        let (rise, bend, turn) = (y1 - y0 - d0 - c0 / 2.0, d1 - d0 - c0, c1 - c0);
        let high = [
            10.0 * rise - 4.0 * bend + turn / 2.0,
            7.0 * bend - 15.0 * rise - turn,
            6.0 * rise - 3.0 * bend + turn / 2.0,
        ];
        let inside = y0 + x * (d0 + x * (c0 / 2.0 + x * (high[0] + x * (high[1] + x * high[2]))));
        (cycles * table[cells][0] + inside) * self.period / cells as f64
    }
}

poisson_process!(Periodic);

impl Rate for Periodic {
    fn rate(&self, start: f64, offset: f64) -> f64 {
        self.at(self.phase(start, offset)).0
    }

    fn cumulative(&self, start: f64, offset: f64) -> f64 {
        self.since_phase_zero(self.phase(start, offset)) - self.since_phase_zero(self.phase(start, 0.0))
    }

    fn bound(&self, start: f64, offset: f64) -> Bound {
        // The log rate cannot rise by more than 1/2 in this time.
        let reach = 0.5 * self.period / (TAU * self.roughness(1));
        Bound::new(self.rate(start, offset) * 0.5f64.exp(), offset + reach)
    }

    fn add_cumulative(&self, start: f64, offset: f64, weight: f64, sum: &mut Derivatives) {
        let moments = self.moments(start, offset);
        let size = sum.gradient.len();
        sum.value += weight * moments[0][0];
        for row in 1..size {
            sum.gradient[row] += weight * product_moment(&moments, row - 1, 0);
            for column in 1..size {
                sum.hessian[row * size + column] += weight * product_moment(&moments, row - 1, column - 1);
            }
        }
    }

    fn period(&self) -> Option<f64> {
        Some(self.period)
    }
}

impl Model for Periodic {
    rate_methods!();

    fn spec(&self) -> Spec {
        write_harmonics(
            Spec::new("periodic").with_number("period", self.period).with_number("a0", self.a0),
            &self.harmonics,
        )
    }

    fn describe(&self, window: Window, units: &dyn Units) -> String {
        let cycle = || (0..730).map(|k| self.period * f64::from(k) / 730.0).map(|t| (self.rate(window.start(), t), t));
        let (high, peak) = cycle().fold((0.0, 0.0), |best, next| if next.0 > best.0 { next } else { best });
        let period = units.duration(self.period);
        format!(
            "Events come independently at a rate that repeats every {}, between {} and {}. The first peak is near {}.",
            period.strip_prefix("1 ").unwrap_or(&period),
            units.rate(cycle().map(|point| point.0).fold(high, f64::min)),
            units.rate(high),
            units.moment(window.start() + peak, self.period / 100.0)
        )
    }

    fn diluted(&self, factor: f64) -> Option<Box<dyn Model>> {
        Some(Box::new(Self::new(self.period, self.a0 + factor.ln(), self.harmonics.clone()).ok()?))
    }
}

/// From [`Periodic::moments`]: the integral of λ times the product of two of 1, cos θ, sin θ, cos 2θ, …
pub(crate) fn product_moment(moments: &[[f64; 2]], first: usize, second: usize) -> f64 {
    let split = |index: usize| (index.div_ceil(2), index > 0 && index.is_multiple_of(2));
    let ((j, j_sine), (k, k_sine)) = (split(first), split(second));
    let ([cos_sum, sin_sum], [cos_gap, sin_gap]) = (moments[j + k], moments[j.abs_diff(k)]);
    let sin_gap = if j < k { -sin_gap } else { sin_gap };
    0.5 * match (j_sine, k_sine) {
        (false, false) => cos_gap + cos_sum,
        (true, true) => cos_gap - cos_sum,
        (true, false) => sin_sum + sin_gap,
        (false, true) => sin_sum - sin_gap,
    }
}

/// The likelihood of `periodic` for one period and any order up to a given one. It is constant in the first value,
/// the period.
#[derive(Debug)]
pub struct PeriodicLikelihood {
    period: f64,
    windows: Vec<(Window, f64)>,
    /// The sums over events of 1, cos θ, sin θ, cos 2θ, …
    sums: Vec<f64>,
}

impl PeriodicLikelihood {
    /// Reduces `events`.
    pub fn new(events: &Events, period: f64, order: usize) -> Self {
        let tasks =
            events.trials().iter().flat_map(|trial| trial.offsets().chunks(TASK).map(|part| (trial.window(), part)));
        let parts = map_each(tasks.collect(), |(window, offsets)| {
            let (first, mut sums) = (window.start().rem_euclid(period), vec![[0.0; 2]; order]);
            for offset in offsets {
                for (sum, [cos, sin]) in sums.iter_mut().zip(waves((first + offset) / period)) {
                    *sum = [sum[0] + cos, sum[1] + sin];
                }
            }
            sums
        });
        let harmonics = (0..order).flat_map(|k| total(parts.iter().map(|part| part[k])));
        Self {
            period,
            windows: distinct_stretches(events),
            sums: [events.count() as f64].into_iter().chain(harmonics).collect(),
        }
    }
}

impl Likelihood for PeriodicLikelihood {
    fn evaluate(&self, values: &[f64]) -> Derivatives {
        let (size, mut result) = (values.len(), Derivatives::zero(values.len()));
        let Ok(model) = Periodic::new(self.period, values[1], values[2..].as_chunks().0.to_vec()) else {
            return Derivatives { value: f64::NEG_INFINITY, ..result };
        };
        let mut moments = vec![[0.0; 2]; size - 1];
        for (window, count) in &self.windows {
            for (sum, part) in moments.iter_mut().zip(model.moments(window.start(), window.length())) {
                *sum = [sum[0] + count * part[0], sum[1] + count * part[1]];
            }
        }
        result.value = values[1..].iter().zip(&self.sums).map(|(value, sum)| value * sum).sum::<f64>() - moments[0][0];
        for row in 1..size {
            result.gradient[row] = self.sums[row - 1] - product_moment(&moments, row - 1, 0);
            (1..size).for_each(|column| {
                result.hessian[row * size + column] = -product_moment(&moments, row - 1, column - 1)
            });
        }
        result
    }
}
