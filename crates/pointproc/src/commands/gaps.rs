//! The law of the gap between two events of a renewal model.

use pointproc_distributions::{GapLaw, Mino};
use pointproc_io::Unit;
use pointproc_io::internal::spec_fields;
use pointproc_models::Spec;
use pointproc_models::internal::significant;
use pointproc_plot::{Figure, panels};
use serde_json::{Map, Value, json};

use super::command::{Output, job};
use super::error::{require, usage};
use super::model::{named_model, time_units};
use super::usage::MODEL;
use super::{Choice, Command, Context, Error, Render};
use crate::report::document::Document;
use crate::report::{json, table};
use crate::wording::additions;

pub(super) const COMMAND: Command = Command {
    name: "gaps",
    about: "The law of the gap between two events of a renewal model",
    examples: "Examples:
  pointproc gaps --model mino --param mu=100,alpha=-1,beta=500 --mgf -50,50
  pointproc gaps --model-file weibull.json --at 100,500,1000",
    outputs: &[Output::HTML, Output::PLOT],
    request: || Box::new(Request::new()),
};

pointproc_core::keywords! {
    /// The options of `gaps`.
    pub struct Request {
        /// The gaps at which the law is given. The default is some of its quantiles.
        at: Vec<f64> = Vec::new(); value("T,…").list().signed(),
        /// Gives the moment-generating function E[exp(s·gap)] of the mino model at each s.
        mgf: Vec<f64> = Vec::new(); value("S,…").list().signed(),
        /// The model.
        choice: Choice = Choice::new(); under(MODEL),
    }
}

job!();
named_model!();

/// The shares whose quantiles are reported.
const SHARES: [f64; 9] = [0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99];
/// The points of a curve in the figure.
const DRAWN: u32 = 200;

/// The law at one gap.
#[derive(Debug, Clone, Copy)]
struct Point {
    gap: f64,
    density: f64,
    cdf: f64,
    survival: f64,
    hazard: f64,
}

impl Point {
    fn new(law: &dyn GapLaw, gap: f64) -> Self {
        Self { gap, density: law.pdf(gap), cdf: law.cdf(gap), survival: law.survival(gap), hazard: law.hazard(gap) }
    }
}

/// The result of `gaps`.
#[derive(Debug, Clone)]
pub struct Report {
    spec: Spec,
    unit: Option<Unit>,
    mean: f64,
    variance: f64,
    quantiles: [f64; SHARES.len()],
    asked: Vec<Point>,
    drawn: Vec<Point>,
    /// Each s, and the moment-generating function there.
    mgf: Vec<[f64; 2]>,
    notes: Vec<String>,
    command: String,
}

/// The law of a mino model, or of a Poisson process, which is the Mino law with α = 0.
fn mino_law(spec: &Spec) -> Option<Mino> {
    match (spec.name(), &spec.values()[..]) {
        ("mino", &[mu, alpha, beta]) => Mino::new(mu, alpha, beta).ok(),
        ("poisson", &[rate]) => Mino::new(rate, 0.0, rate).ok(),
        _ => None,
    }
}

fn moment_generating(spec: &Spec, arguments: &[f64]) -> Result<Vec<[f64; 2]>, Error> {
    if arguments.is_empty() {
        return Ok(Vec::new());
    }
    require(arguments.iter().all(|s| s.is_finite()), "--mgf must be finite numbers")?;
    let Some(law) = mino_law(spec) else {
        return usage(format!("--mgf goes with the mino and poisson models, and this one is {}", spec.name()));
    };
    Ok(arguments.iter().map(|&s| [s, law.mgf(s)]).collect())
}

/// Evaluates the law: its mean, variance and quantiles, and at each gap its density f, distribution function F,
/// survival 1 − F and hazard f/(1 − F). Nothing is simulated.
///
/// ```
/// use pointproc::commands::{Choice, Context, Render, gaps};
///
/// let choice = Choice::new().model("weibull-renewal").param(vec!["shape=2,scale=3".into()]);
/// let report = gaps::run(&gaps::Request::new().choice(choice).at(vec![6.0]), &Context::new())?;
/// // The survival is exp(−(6/3)²).
/// assert!((report.json()["survival"][0].as_f64().unwrap() - f64::exp(-4.0)).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails unless a valid renewal or steady Poisson model of one channel is given, on a gap that is negative or not
/// finite, and on `mgf` with a number that is not finite or a model other than `mino` and `poisson`.
pub fn run(request: &Request, context: &Context) -> Result<Report, Error> {
    let choice = request.choice.open(context)?;
    let model = choice.of_one_channel()?;
    let spec = model.spec();
    let mino = mino_law(&spec);
    let Some(law) = model.as_renewal().or(mino.as_ref().map(|law| law as &dyn GapLaw)) else {
        return usage(format!(
            "the gaps of this {} have no one law; give a renewal model, such as mino or weibull-renewal, \
             or use `forecast` for the time to the next event",
            format_args!("{} model{}", spec.name(), additions(&*model))
        ));
    };
    if let Some(gap) = request.at.iter().find(|gap| !(gap.is_finite() && **gap >= 0.0)) {
        return usage(format!("--at has {gap}, but a gap must be a finite number of at least 0"));
    }
    let quantiles = SHARES.map(|share| law.quantile(share));
    let asked = if request.at.is_empty() { &quantiles[..] } else { &request.at };
    // From the first step on, since a density may be infinite at 0.
    let step = law.quantile(0.99) / f64::from(DRAWN);
    Ok(Report {
        mean: law.mean(),
        variance: law.variance(),
        quantiles,
        asked: asked.iter().map(|&gap| Point::new(law, gap)).collect(),
        drawn: (1..=DRAWN).map(|index| Point::new(law, step * f64::from(index))).collect(),
        mgf: moment_generating(&spec, &request.mgf)?,
        spec,
        unit: choice.unit(),
        notes: Vec::from_iter(context.usage.warning()),
        command: context.command_line.clone(),
    })
}

fn shown(value: f64) -> String {
    if value.is_infinite() { "infinite".into() } else { significant(value, 6) }
}

impl Report {
    fn document(&self) -> Document {
        let mut document = Document::default();
        document.line(format!(
            "A gap of the {} model has the mean {} and the standard deviation {}. Gaps are in {}.",
            self.spec.name(),
            shown(self.mean),
            shown(self.variance.sqrt()),
            time_units(self.unit)
        ));
        document.heading("The law");
        let rows = self.asked.iter().map(|at| [at.gap, at.cdf, at.survival, at.density, at.hazard].map(shown));
        document.table(table(["gap", "chance of less", "chance of more", "density", "hazard"], rows));
        if !self.mgf.is_empty() {
            document.heading("The moment-generating function");
            document.table(table(["s", "E[exp(s·gap)]"], self.mgf.iter().map(|pair| pair.map(shown))));
        }
        document.notes(&self.notes);
        document
    }
}

impl Render for Report {
    fn text(&self) -> String {
        self.document().text()
    }

    fn html(&self) -> String {
        self.document().html(self.figure(), &self.command)
    }

    fn json(&self) -> Value {
        let column = |value: fn(&Point) -> f64| self.asked.iter().map(value).collect::<Vec<_>>();
        let quantiles: Map<_, _> =
            SHARES.iter().zip(self.quantiles).map(|(share, gap)| (share.to_string(), gap.into())).collect();
        let (arguments, values): (Vec<f64>, Vec<f64>) = self.mgf.iter().map(|&[s, value]| (s, value)).unzip();
        let body = json!({
            "format": 1,
            "unit": self.unit.map(|unit| unit.symbol()),
            "notes": self.notes,
            "mean": self.mean,
            "variance": self.variance,
            "quantiles": quantiles,
            "gap": column(|at| at.gap),
            "density": column(|at| at.density),
            "cdf": column(|at| at.cdf),
            "survival": column(|at| at.survival),
            "hazard": column(|at| at.hazard),
            "mgf": (!self.mgf.is_empty()).then(|| json!({ "s": arguments, "value": values })),
        });
        json::merged([body, spec_fields(&self.spec).into()])
    }

    fn figure(&self) -> Option<String> {
        let panel = |title: &str, name: &str, value: fn(&Point) -> f64| {
            Figure::new(title, &format!("gap in {}", time_units(self.unit)), name)
                .line(name, self.drawn.iter().map(|at| (at.gap, value(at))))
        };
        Some(panels(&[
            panel("The density of a gap", "density", |at| at.density),
            panel("The rate, by the time since the last event", "hazard", |at| at.hazard),
        ]))
    }
}
