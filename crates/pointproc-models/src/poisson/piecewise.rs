use pointproc_core::{Bound, Window};
use pointproc_distributions::internal::non_negative;

use super::rate::{poisson_process, rate_methods};
use crate::likelihood::Derivatives;
use crate::properties::Role;
use crate::spec::{ascending, each, sized};
use crate::{Family, Kind};
use crate::{Model, ModelError, Rate, Spec, Units};

pub(crate) const FAMILY: Family = Family {
    name: "piecewise",
    kind: Kind::Trend,
    formula: "λ = rates[k] between breaks[k − 1] and breaks[k]",
    parameters: "breaks, rates",
    per_channel: false,
    build: |spec| Ok(Box::new(Piecewise::from_spec(spec)?)),
    likelihood: None,
    example: |n| (format!("breaks=[40],rates=[{},{}]", n / 60.0, n / 180.0), 100.0),
};

/// The Poisson process whose rate is constant between breaks. The breaks are times on the events' own clock, and an
/// event on a break belongs to the piece before it.
#[derive(Debug, Clone, PartialEq)]
pub struct Piecewise {
    breaks: Vec<f64>,
    rates: Vec<f64>,
    /// The integral of the rate from the first break to each break.
    reached: Vec<f64>,
}

impl Piecewise {
    /// The process for rising `breaks` and one more non-negative rate than there are breaks. Fails on any other lists,
    /// or a value that is not finite.
    pub fn new(breaks: Vec<f64>, rates: Vec<f64>) -> Result<Self, ModelError> {
        ascending("breaks", &breaks, f64::NEG_INFINITY)?;
        sized("rates", &rates, breaks.len() + 1, "a list with one more value than there are breaks")?;
        each("rates", &rates, non_negative)?;
        let mut reached = vec![0.0; breaks.len()];
        (1..breaks.len()).for_each(|k| reached[k] = reached[k - 1] + rates[k] * (breaks[k] - breaks[k - 1]));
        Ok(Self { breaks, rates, reached })
    }

    fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
        Self::new(spec.get("breaks").unwrap_or_default().to_vec(), spec.list("rates")?)
    }

    pub(crate) fn piece(&self, start: f64, offset: f64) -> usize {
        self.breaks.partition_point(|at| at - start < offset)
    }

    fn since_first_break(&self, start: f64, offset: f64) -> f64 {
        let piece = self.piece(start, offset);
        let anchor = piece.saturating_sub(1);
        self.reached[anchor] + self.rates[piece] * (offset - (self.breaks[anchor] - start))
    }
}

poisson_process!(Piecewise);

impl Rate for Piecewise {
    fn rate(&self, start: f64, offset: f64) -> f64 {
        self.rates[self.piece(start, offset)]
    }

    fn cumulative(&self, start: f64, offset: f64) -> f64 {
        match (self.piece(start, 0.0), self.piece(start, offset)) {
            (first, last) if first == last => self.rates[first] * offset,
            _ => self.since_first_break(start, offset) - self.since_first_break(start, 0.0),
        }
    }

    fn bound(&self, start: f64, offset: f64) -> Bound {
        let piece = self.breaks.partition_point(|at| at - start <= offset);
        Bound::new(self.rates[piece], self.breaks.get(piece).map_or(f64::INFINITY, |at| at - start))
    }

    fn add_cumulative(&self, start: f64, offset: f64, weight: f64, sum: &mut Derivatives) {
        sum.value += weight * self.cumulative(start, offset);
        let mut from = 0.0;
        for piece in self.piece(start, 0.0)..=self.piece(start, offset) {
            let to = self.breaks.get(piece).map_or(offset, |at| offset.min(at - start));
            sum.gradient[self.breaks.len() + piece] += weight * (to - from);
            from = to;
        }
    }

    fn invert(&self, start: f64, amount: f64) -> f64 {
        if self.breaks.is_empty() {
            return amount / self.rates[0];
        }
        let target = amount + self.since_first_break(start, 0.0);
        let piece = self.reached.partition_point(|&reached| reached < target);
        let anchor = piece.saturating_sub(1);
        self.breaks[anchor] - start + (target - self.reached[anchor]) / self.rates[piece]
    }
}

impl Model for Piecewise {
    rate_methods!();

    fn spec(&self) -> Spec {
        Spec::new("piecewise").with_list("breaks", &self.breaks).with_list("rates", &self.rates)
    }

    fn role(&self, parameter: &str) -> Role {
        if parameter == "breaks" { Role::Time } else { Role::Common }
    }

    fn describe(&self, _: Window, units: &dyn Units) -> String {
        let first = units.rate(self.rates[0]);
        let gap = 1.0 / self.rates.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
        let change =
            |(at, rate): (&f64, &f64)| format!(", then {} after {}", units.rate(*rate), units.moment(*at, gap));
        let changes: String = self.breaks.iter().zip(&self.rates[1..]).take(3).map(change).collect();
        match self.breaks.len() {
            0 => format!("Events come independently at {first}, with no break in the rate."),
            1..=3 => format!("Events come independently at a rate that changes abruptly: {first}{changes}."),
            count => {
                format!("Events come independently at a rate that changes {count} times: {first}{changes}, and so on.")
            }
        }
    }

    fn diluted(&self, factor: f64) -> Option<Box<dyn Model>> {
        Some(Box::new(Self::new(self.breaks.clone(), self.rates.iter().map(|rate| rate * factor).collect()).ok()?))
    }
}
