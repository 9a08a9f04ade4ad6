//! The chance that a test tells a model from a Poisson process.

mod designs;

use pointproc_core::Window;
use pointproc_io::internal::spec_fields;
use pointproc_models::Spec;
use pointproc_models::internal::significant;
use pointproc_plot::Figure;
use serde_json::{Value, json};

use self::designs::{Design, RUNS};
use super::command::{Output, job};
use super::error::{require, usage};
use super::model::{MODEL, named_model};
use super::{Choice, Command, Context, Error, Render};
use crate::report::document::Document;
use crate::report::{json, table};

pub(super) const COMMAND: Command = Command {
    name: "power",
    about: "The chance that a test finds a given self-excitation, and the record that it needs",
    examples:
        "The model is the truth that is to be found: hawkes with an exponential kernel, or mino. Each test is told the \
model's beta, and one with a known rate also its mu, as by `test --beta --rate`.

Examples:
  pointproc power --model hawkes --param mu=1,alpha=0.1,beta=1 --horizon 500
  pointproc power --model-file mino.json --horizon 60 --significance 0.01 --plot power.svg",
    outputs: &[Output::HTML, Output::PLOT],
    request: || Box::new(Request::new()),
};

pointproc_core::keywords! {
    /// The options of `power`.
    pub struct Request {
        /// The length of the record.
        horizon: f64 => Option<f64> = None; value("H").required(),
        /// The p-value at which a test rejects.
        significance: f64 = 0.05; value("P"),
        /// The power for which the length of a record is worked out.
        target: f64 = 0.8; value("P"),
        /// The model.
        choice: Choice = Choice::new(); under(MODEL),
    }
}

job!();
named_model!();

/// The most events in a record that is simulated.
const MOST_EVENTS: f64 = 20_000.0;
/// The fewest runs of the null that must lie beyond a critical value, for that to be known well enough.
const FEWEST_IN_TAIL: f64 = 20.0;

#[derive(Debug, Clone)]
struct Entry {
    design: Design,
    limiting: f64,
    simulated: Option<f64>,
    /// The length at which the limiting power reaches the target.
    needed: Option<f64>,
}

/// The result of `power`.
#[derive(Debug, Clone)]
pub struct Report {
    spec: Spec,
    horizon: f64,
    expected_events: f64,
    significance: f64,
    target: f64,
    entries: Vec<Entry>,
    notes: Vec<String>,
    command: String,
}

/// Works out each test's power by its limit law, and by simulation where that is affordable.
pub fn run(request: &Request, context: &Context) -> Result<Report, Error> {
    let Request { significance, target, .. } = *request;
    let Ok(window) = Window::new(0.0, request.horizon.unwrap_or(f64::NAN)) else {
        return usage("--horizon must be a positive number");
    };
    require((1e-12..=0.5).contains(&significance), "--significance must be from 1e-12 to 0.5, such as 0.05")?;
    require(significance < target && target < 1.0, "--target must lie between --significance and 1, such as 0.8")?;
    let model = request.choice.open(context)?.required()?;
    let (designs, mean_rate) = Design::all(&*model)?;
    let (horizon, expected_events) = (window.length(), mean_rate * window.length());
    let obstacle = if !(expected_events <= MOST_EVENTS) {
        Some("a record has over 20,000 events")
    } else if significance * (RUNS as f64) < FEWEST_IN_TAIL {
        Some("--significance is below 0.01")
    } else {
        None
    };
    let mut entries = Vec::new();
    for design in designs {
        let simulated = match obstacle {
            None => Some(design.simulated_power(&*model, mean_rate, window, significance, context.seed)?),
            Some(_) => None,
        };
        let limiting = design.limiting_power(horizon, significance);
        entries.push(Entry { design, limiting, simulated, needed: design.length_for(target, significance) });
    }
    let mut notes = vec![
        "The limit is that of a weak effect in a long record, and can be far off for a strong one. Where the two \
         powers differ, trust the simulated one, and check a needed length by giving it as --horizon."
            .to_owned(),
    ];
    notes.extend(obstacle.map(|reason| format!("Nothing was simulated, since {reason}.")));
    let command = context.command_line.clone();
    Ok(Report { spec: model.spec(), horizon, expected_events, significance, target, entries, notes, command })
}

fn percent(share: f64) -> String {
    format!("{}%", significant(100.0 * share, 3))
}

impl Entry {
    fn rate(&self) -> &'static str {
        if self.design.is_rate_known { "known" } else { "estimated" }
    }

    fn json(&self) -> Value {
        json!({
            "test": self.design.name(),
            "rate_known": self.design.is_rate_known,
            "limiting_power": self.limiting,
            "simulated_power": self.simulated,
            "needed_horizon": self.needed,
        })
    }
}

impl Report {
    fn document(&self) -> Document {
        let mut document = Document::default();
        document.line(format!(
            "A record of the {} model up to time {} has about {} events.",
            self.spec.name(),
            self.horizon,
            significant(self.expected_events, 3)
        ));
        document.heading(format!("The chance that a test at {} rejects a Poisson process", percent(self.significance)));
        let whole = |share: f64| format!("{:.0}%", 100.0 * share);
        let chances = self.entries.iter().map(|entry| {
            let simulated = entry.simulated.map_or("-".into(), whole);
            [entry.design.name().into(), entry.rate().into(), whole(entry.limiting), simulated]
        });
        document.table(table(["test", "rate", "in the limit", "simulated"], chances));
        document.heading(format!("The record for a power of {}, in the limit", percent(self.target)));
        let lengths = self.entries.iter().map(|entry| {
            let needed = entry.needed.map_or("none will do".into(), |length| significant(length, 3));
            [entry.design.name().into(), entry.rate().into(), needed]
        });
        document.table(table(["test", "rate", "length"], lengths));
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
        let is_simulated = self.entries.iter().any(|entry| entry.simulated.is_some());
        let body = json!({
            "format": 1,
            "horizon": self.horizon,
            "expected_events": self.expected_events,
            "significance": self.significance,
            "target": self.target,
            "runs": if is_simulated { RUNS } else { 0 },
            "tests": self.entries.iter().map(Entry::json).collect::<Value>(),
            "notes": self.notes,
        });
        json::merged([body, spec_fields(&self.spec).into()])
    }

    fn figure(&self) -> Option<String> {
        let longest = self.entries.iter().filter_map(|entry| entry.needed).fold(self.horizon, f64::max);
        let mut figure = Figure::new("The limiting power", "length of the record", "power").y_range(0.0, 1.0);
        for entry in &self.entries {
            // Even steps in the root of the length, on which the power depends.
            let lengths = (0..=120).map(|step| longest * (f64::from(step) / 100.0).powi(2));
            let curve = lengths.map(|length| (length, entry.design.limiting_power(length, self.significance)));
            figure = figure.line(&format!("{}, rate {}", entry.design.name(), entry.rate()), curve);
        }
        Some(figure.svg())
    }
}
