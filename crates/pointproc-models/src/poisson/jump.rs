use pointproc_core::{Bound, Window};
use pointproc_distributions::internal::{finite, non_negative, positive};

use super::ramps::Ramps;
use super::rate::{poisson_process, rate_methods};
use crate::spec::{ascending, each, sized};
use crate::{Family, Kind};
use crate::{Model, ModelError, Piecewise, Rate, Spec, Units};

pub(crate) const FAMILY: Family = Family {
    name: "jump",
    kind: Kind::Trend,
    formula: "λ = gamma·g(omega·(t − start) + psi) + base; g has the given levels between its steps, plus any curve through knots and heights",
    parameters: "gamma, omega, psi, base=1, steps=[2,3], levels=[1,0.25,2], knots=[], heights=[]",
    per_channel: false,
    build: |spec| Ok(Box::new(Jump::from_spec(spec)?)),
    likelihood: None,
    example: |n| (format!("gamma={},omega=3,psi=1,base={}", n * 12.0 / 19.0, n * 6.0 / 19.0), 1.0),
};

/// The Poisson process with rate γ·g(ω·(t − start) + ψ) + base, where g is known and piecewise smooth.
///
/// It is a step function, plus optionally a continuous curve that runs straight between `knots` at given `heights`,
/// and is level beyond them. Enough knots give any piecewise smooth g as closely as you like.
///
/// Source: Ba, Dabye, Diakhaby and Lo, equation 1. Their submodel M1 has ψ = 0, and M2 has γ = 1.
#[derive(Debug, Clone, PartialEq)]
pub struct Jump {
    spec: Spec,
    pieces: Piecewise,
    /// The whole rate, if g has a curve.
    ramps: Option<Ramps>,
}

impl Jump {
    /// The process with the base rate 1 and the paper's g (equation 9): 1 below 2, then 1/4, and 2 above 3. A [`Spec`]
    /// can give another `base`, `steps` and `levels`. Fails unless all three are finite, and γ and ω are positive.
    pub fn new(gamma: f64, omega: f64, psi: f64) -> Result<Self, ModelError> {
        Self::from_spec(
            &Spec::new("jump").with_number("gamma", gamma).with_number("omega", omega).with_number("psi", psi),
        )
    }

    fn from_spec(spec: &Spec) -> Result<Self, ModelError> {
        let (gamma, omega) = (positive("gamma", spec.number("gamma")?)?, positive("omega", spec.number("omega")?)?);
        let (psi, base) = (finite("psi", spec.number("psi")?)?, non_negative("base", spec.number_or("base", 1.0)?)?);
        let (steps, levels) =
            (spec.get("steps").unwrap_or(&[2.0, 3.0]), spec.get("levels").unwrap_or(&[1.0, 0.25, 2.0]));
        ascending("steps", steps, f64::NEG_INFINITY)?;
        sized("levels", levels, steps.len() + 1, "a list with one more value than there are steps")?;
        each("levels", levels, non_negative)?;
        let breaks = steps.iter().map(|step| (step - psi) / omega).collect();
        let pieces = Piecewise::new(breaks, levels.iter().map(|level| gamma * level + base).collect())?;
        let named = Spec::new("jump").with_number("gamma", gamma).with_number("omega", omega).with_number("psi", psi);
        let named = named.with_number("base", base).with_list("steps", steps).with_list("levels", levels);
        let (knots, heights) = (spec.get("knots").unwrap_or_default(), spec.get("heights").unwrap_or_default());
        sized("heights", heights, knots.len(), "a list with one value for each of the knots")?;
        if knots.is_empty() {
            return Ok(Self { spec: named, pieces, ramps: None });
        }
        ascending("knots", knots, f64::NEG_INFINITY)?;
        each("heights", heights, finite)?;
        let level = |y: f64| levels[steps.partition_point(|&step| step <= y)];
        for &corner in steps.iter().chain(knots) {
            non_negative("g", level(corner).min(level(corner.next_down())) + curve(knots, heights, corner)[0])?;
        }
        let ramps = Ramps::new(steps.iter().chain(knots).map(|corner| (corner - psi) / omega), |offset| {
            let y = omega * offset + psi;
            let [height, slope] = curve(knots, heights, y);
            [gamma * (level(y) + height) + base, gamma * omega * slope]
        });
        Ok(Self { spec: named.with_list("knots", knots).with_list("heights", heights), pieces, ramps: Some(ramps) })
    }

    fn shape(&self) -> &dyn Rate {
        self.ramps.as_ref().map_or(&self.pieces, |ramps| ramps)
    }
}

/// The height and the slope at `y` of the lines through the knots.
fn curve(knots: &[f64], heights: &[f64], y: f64) -> [f64; 2] {
    let next = knots.partition_point(|&knot| knot <= y);
    if next == 0 || next == knots.len() {
        return [heights[next.saturating_sub(1)], 0.0];
    }
    let slope = (heights[next] - heights[next - 1]) / (knots[next] - knots[next - 1]);
    [heights[next - 1] + slope * (y - knots[next - 1]), slope]
}

poisson_process!(Jump);

impl Rate for Jump {
    fn rate(&self, _: f64, offset: f64) -> f64 {
        self.shape().rate(0.0, offset)
    }

    fn cumulative(&self, _: f64, offset: f64) -> f64 {
        self.shape().cumulative(0.0, offset)
    }

    fn bound(&self, _: f64, offset: f64) -> Bound {
        self.shape().bound(0.0, offset)
    }

    fn invert(&self, _: f64, amount: f64) -> f64 {
        self.shape().invert(0.0, amount)
    }
}

impl Model for Jump {
    rate_methods!();

    fn spec(&self) -> Spec {
        self.spec.clone()
    }

    fn describe(&self, window: Window, units: &dyn Units) -> String {
        if self.ramps.is_some() {
            return "The rate follows the given curve with its jumps, scaled and shifted.".into();
        }
        let spec = self.pieces.spec();
        let breaks: Vec<f64> = spec.get("breaks").unwrap_or_default().iter().map(|at| at + window.start()).collect();
        Piecewise::new(breaks, spec.get("rates").unwrap_or_default().to_vec())
            .map_or_else(|_| String::new(), |model| model.describe(window, units))
    }

    fn diluted(&self, factor: f64) -> Option<Box<dyn Model>> {
        let scaled = |spec: Spec, name| Some(spec.with_number(name, self.spec.number(name).ok()? * factor));
        Some(Box::new(Self::from_spec(&scaled(scaled(self.spec(), "gamma")?, "base")?).ok()?))
    }
}

#[test]
fn a_curve_adds_to_the_steps() {
    let spec = Spec::new("jump").parse("gamma=2,omega=3,psi=1,knots=[0,2.5,5],heights=[1,-0.2,3]").unwrap();
    let jump = Jump::from_spec(&spec).unwrap();
    // At t = 0.1, y = 1.3 lies on the first line and under the first step.
    assert!((jump.rate(0.0, 0.1) - (2.0 * (1.0 + 1.0 - 1.2 * 1.3 / 2.5) + 1.0)).abs() < 1e-12);
    let sum: f64 = (0..60_000).map(|cell| jump.rate(0.0, (f64::from(cell) + 0.5) / 30_000.0) / 30_000.0).sum();
    assert!((jump.cumulative(0.0, 2.0) - sum).abs() < 1e-6);
    assert!((jump.invert(0.0, jump.cumulative(0.0, 0.8)) - 0.8).abs() < 1e-9);
    assert!(Jump::from_spec(&spec.with_list("heights", &[1.0, -0.3, 3.0])).is_err());
}
