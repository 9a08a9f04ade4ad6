//! The law of the number of events that a model makes in a given time.

use pointproc_core::Window;
use pointproc_distributions::count_law;
use pointproc_io::internal::spec_fields;
use pointproc_models::internal::significant;
use pointproc_models::{Model, Spec};
use pointproc_plot::{Figure, panels};
use pointproc_simulate::{Batch, Simulation};
use pointproc_special::internal::ln_gamma;
use serde_json::{Value, json};

use super::command::{Output, job};
use super::error::{require, usage};
use super::model::named_model;
use super::usage::MODEL;
use super::{Choice, Command, Context, Error, Render};
use crate::report::document::Document;
use crate::report::{json, table};

pub(super) const COMMAND: Command = Command {
    name: "counts",
    about: "The chance of each number of events that a model can make",
    examples: "The process starts at time 0, with no past. To go on from a file's events, use `forecast`.

Examples:
  pointproc counts --model birth --param mu=1,alpha=0.5 --horizon 2
  pointproc counts --model mino --param mu=100,alpha=-1,beta=500 --horizon 0.1",
    outputs: &[Output::HTML, Output::PLOT],
    request: || Box::new(Request::new()),
};

pointproc_core::keywords! {
    /// The options of `counts`.
    pub struct Request {
        /// The length of time.
        horizon: f64 = 1.0; value("H"),
        /// The model.
        choice: Choice = Choice::new(); under(MODEL),
    }
}

job!();
named_model!();

/// The simulations of a model whose law has no equations.
const RUNS: usize = 20_000;
/// The most events that any of them may have.
const MOST: usize = 20_000;
/// The most events for which the forward equations are quick.
const MOST_BY_EQUATIONS: usize = 1000;

/// The result of `counts`.
#[derive(Debug, Clone)]
pub struct Report {
    spec: Spec,
    horizon: f64,
    law: Vec<f64>,
    method: &'static str,
    notes: Vec<String>,
    command: String,
}

fn simulated(model: &dyn Model, window: Window, seed: u64) -> Result<Vec<f64>, Error> {
    let mut counts = vec![0; RUNS];
    Simulation::new(model, window).trials(RUNS).cap(2 * MOST).seed(seed).stream(|trial, batch: &Batch| {
        counts[trial] += batch.events().len();
        counts[trial] <= MOST
    })?;
    let most = counts.iter().copied().max().unwrap_or(0);
    require(most <= MOST, "the model makes over 20,000 events in that time; shorten --horizon")?;
    let mut law = vec![0.0; most + 1];
    counts.into_iter().for_each(|count| law[count] += 1.0 / RUNS as f64);
    Ok(law)
}

fn law(model: &dyn Model, window: Window, seed: u64) -> Result<(Vec<f64>, &'static str), Error> {
    if let Some(rate) = model.as_rate() {
        let mean = rate.cumulative(0.0, window.length());
        require(mean <= 1e6, "the model makes over a million events in that time; shorten --horizon")?;
        let chance = |count: f64| (count * mean.max(f64::MIN_POSITIVE).ln() - mean - ln_gamma(count + 1.0)).exp();
        let counts = 0..=(mean + 8.0 * mean.sqrt() + 12.0) as u32;
        return Ok((counts.map(|count| chance(count.into())).collect(), "the Poisson law"));
    }
    let drawn = simulated(model, window, seed)?;
    let most = 3 * drawn.len() + 10;
    match (model.spec().name(), &model.spec().values()[..]) {
        ("birth", &[mu, alpha]) if most <= MOST_BY_EQUATIONS => {
            let exact = count_law(|_, count| mu + alpha * count as f64, window.length(), most);
            Ok((exact.map_err(|error| Error::Usage(error.to_string()))?, "the forward equations"))
        }
        _ => Ok((drawn, "20,000 simulations")),
    }
}

/// Works out the law: exactly for a Poisson or a birth process, and by simulation for any other.
///
/// For a Poisson process P(N = n) = e^(−Λ)·Λⁿ/n!, with Λ the cumulative rate at the horizon. A birth process is solved
/// by its forward equations, unless its counts reach about 330; it is then simulated too.
///
/// ```
/// use pointproc::commands::{Choice, Context, counts};
///
/// let choice = Choice::new().model("poisson").param(vec!["rate=1.5".into()]);
/// let report = counts::run(&counts::Request::new().choice(choice).horizon(2.0), &Context::new())?;
/// assert!((report.probabilities()[2] - f64::exp(-3.0) * 9.0 / 2.0).abs() < 1e-12);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails if the model is missing, unreadable, invalid or cannot be simulated, on a horizon that is not positive and
/// finite, and on too many events: a Poisson mean of over a million, or over 20,000 in one simulation.
pub fn run(request: &Request, context: &Context) -> Result<Report, Error> {
    let model = request.choice.open(context)?.required()?;
    let Ok(window) = Window::new(0.0, request.horizon) else { return usage("--horizon must be a positive number") };
    let (law, method) = law(&*model, window, context.seed)?;
    Ok(Report {
        spec: model.spec(),
        horizon: request.horizon,
        law,
        method,
        notes: Vec::from_iter(context.usage.warning()),
        command: context.command_line.clone(),
    })
}

impl Report {
    /// The chance of 0 events, of 1, and so on.
    pub fn probabilities(&self) -> &[f64] {
        &self.law
    }

    fn mean(&self) -> f64 {
        self.law.iter().zip(0..).map(|(chance, count)| chance * f64::from(count)).sum()
    }

    /// Each count outside the far tails, with its chance and that of at most so many.
    fn likely(&self) -> Vec<(usize, f64, f64)> {
        let mut sum = 0.0;
        let with_sum = |(count, &chance): (usize, &f64)| {
            sum += chance;
            (count, chance, sum)
        };
        self.law.iter().enumerate().map(with_sum).filter(|row| row.2 > 1e-3 && row.2 - row.1 < 0.999).collect()
    }

    fn document(&self) -> Document {
        let mut document = Document::default();
        document.line(format!(
            "Up to time {}, the {} model makes {} events on average. The chances come from {}.",
            self.horizon,
            self.spec.name(),
            significant(self.mean(), 4),
            self.method
        ));
        let likely = self.likely();
        let row = |row: &(usize, f64, f64)| [row.0.to_string(), significant(row.1, 3), significant(row.2, 3)];
        document.heading("Likely counts (--json gives all)");
        let shown = likely.iter().step_by(likely.len().div_ceil(30).max(1));
        document.table(table(["events", "chance", "chance of at most so many"], shown.map(row)));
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
        let Self { horizon, law, method, .. } = self;
        let body = json!({ "format": 1, "horizon": horizon, "probabilities": law, "mean": self.mean(), "method": method, "notes": self.notes });
        json::merged([body, spec_fields(&self.spec).into()])
    }

    fn figure(&self) -> Option<String> {
        let bars = self.likely().into_iter().map(|row| (row.0 as f64, row.1));
        Some(panels(&[Figure::new("The law of the count", "events", "chance").bars("chance", 1.0, bars)]))
    }
}
