//! The chance that a test tells a model from a Poisson process.

mod designs;

use pointproc_core::Window;
use pointproc_hypothesis::TestError;
use pointproc_io::Unit;
use pointproc_io::internal::spec_fields;
use pointproc_models::Spec;
use pointproc_models::internal::significant;
use pointproc_plot::{Figure, panels};
use serde_json::{Value, json};

use self::designs::{Design, Needed, RUNS, Simulated};
use super::command::{Output, job};
use super::error::{require, usage};
use super::model::{named_model, time_units};
use super::usage::MODEL;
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

#[derive(Debug, Clone)]
struct Entry {
    design: Design,
    limiting: f64,
    simulated: Option<Simulated>,
    needed: Needed,
}

/// The result of `power`.
#[derive(Debug, Clone)]
pub struct Report {
    spec: Spec,
    unit: Option<Unit>,
    horizon: f64,
    expected_events: Option<f64>,
    significance: f64,
    target: f64,
    entries: Vec<Entry>,
    unused: Option<String>,
    command: String,
}

/// Works out each test's power by its limit law, and by simulation where that is affordable.
///
/// The limit laws are those of [`pointproc_hypothesis::power`]. A simulated power is the share of 500 records in which
/// the test rejects.
///
/// ```
/// use pointproc::commands::{Choice, Context, Render, power};
///
/// let choice = Choice::new().model("hawkes").param(vec!["mu=1,alpha=0.001,beta=1".into()]);
/// let json = power::run(&power::Request::new().choice(choice).horizon(1e6), &Context::new())?.json();
/// let by_count = &json["tests"][2];
/// assert_eq!(by_count["test"], "dachian-kutoyants-nonparametric");
/// // The count is raised by (alpha/beta)·√(mu·T) = 1 standard deviation, so the power is Φ(1 − 1.645).
/// assert!((by_count["limiting_power"].as_f64().unwrap() - 0.2595).abs() < 1e-4);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
/// Fails on a horizon that is not positive and finite, a significance outside 10⁻¹² to 0.5, and a target that is not
/// between it and 1. It also fails unless the model is a valid `mino`, or a `hawkes` of one channel with an exponential
/// kernel, a constant `mu` > 0 and 0 ≤ `alpha` < `beta`.
pub fn run(request: &Request, context: &Context) -> Result<Report, Error> {
    let Request { significance, target, .. } = *request;
    let Ok(window) = Window::new(0.0, request.horizon.unwrap_or(f64::NAN)) else {
        return usage("--horizon must be a positive number");
    };
    require((1e-12..=0.5).contains(&significance), "--significance must be from 1e-12 to 0.5, such as 0.05")?;
    require(significance < target && target < 1.0, "--target must lie between --significance and 1, such as 0.8")?;
    let choice = request.choice.open(context)?;
    let model = choice.of_one_channel()?;
    let horizon = window.length();
    let mut entries = Vec::new();
    for design in Design::all(&*model, significance)? {
        entries.push(Entry {
            design,
            limiting: design.limiting_power(horizon),
            simulated: design.simulate(&*model, horizon, context)?,
            needed: design.needed(&*model, target, context)?,
        });
    }
    // A renewal model's own figure is for the long run, and a short record can have far fewer.
    let counted = entries.iter().find_map(|entry| Some(entry.simulated.as_ref()?.mean_events));
    Ok(Report {
        spec: model.spec(),
        unit: choice.unit(),
        horizon,
        expected_events: counted.or(model.expected_count(window)),
        significance,
        target,
        entries,
        unused: context.usage.warning(),
        command: context.command_line.clone(),
    })
}

fn percent(share: f64) -> String {
    format!("{}%", significant(100.0 * share, 3))
}

/// To two digits, even before the decimal point.
fn roughly(length: f64) -> String {
    significant(format!("{length:.1e}").parse().unwrap_or(length), 2)
}

impl Entry {
    fn rate(&self) -> &'static str {
        if self.design.is_rate_known { "known" } else { "estimated" }
    }

    fn label(&self) -> String {
        format!("{}, rate {}", self.design.name(), self.rate())
    }

    fn needed_length(&self) -> Option<f64> {
        match self.needed {
            Needed::Simulated(length) | Needed::InTheLimit(length) => Some(length),
            Needed::Unknown | Needed::Never => None,
        }
    }

    fn json(&self) -> Value {
        json!({
            "test": self.design.name(),
            "rate_known": self.design.is_rate_known,
            "limiting_power": self.limiting,
            "simulated_power": self.simulated.as_ref().map(|found| found.power),
            "needed_horizon": self.needed_length(),
            "needed_is_simulated": matches!(self.needed, Needed::Simulated(_)),
        })
    }
}

impl Report {
    fn notes(&self) -> Vec<String> {
        let mut notes = vec![format!(
            "The limit is that of a weak effect in a long record, and can be far off for a strong one. A simulated \
             power is the share of {RUNS} records in which the test rejects."
        )];
        for entry in &self.entries {
            let label = entry.label();
            match &entry.simulated {
                None => notes.push(format!("It would take too long to simulate the test {label}, at this horizon.")),
                Some(Simulated { refusals, .. }) => notes.extend(refusals.first().map(|reason| {
                    let count = refusals.len();
                    let why = match reason {
                        TestError::TooFew { needed, .. } => format!("it needs {needed} events"),
                        other => other.to_string(),
                    };
                    format!("The test {label}, could not be run on {count} records, which count as misses: {why}.")
                })),
            }
        }
        notes.extend(self.unused.clone());
        notes
    }

    fn document(&self) -> Document {
        let units = time_units(self.unit);
        let mut document = Document::default();
        if let Some(events) = self.expected_events {
            let (name, events) = (self.spec.name(), significant(events, 3));
            document
                .line(format!("A record of {} {units} from the {name} model has about {events} events.", self.horizon));
        }
        document.heading(format!("The chance that a test at {} finds its effect", percent(self.significance)));
        let whole = |share: f64| format!("{:.0}%", 100.0 * share);
        let chances = self.entries.iter().map(|entry| {
            let simulated = entry.simulated.as_ref().map_or("-".into(), |found| whole(found.power));
            [entry.design.name().into(), entry.rate().into(), simulated, whole(entry.limiting)]
        });
        document.table(table(["test", "rate", "simulated", "in the limit"], chances));
        document.heading(format!("The record for a chance of {}", percent(self.target)));
        let lengths = self.entries.iter().map(|entry| {
            let needed = match entry.needed {
                Needed::Simulated(length) => format!("about {}", roughly(length)),
                Needed::InTheLimit(length) => format!("{}, by the limit alone", roughly(length)),
                Needed::Unknown => "too long to simulate".into(),
                Needed::Never => "none will do".into(),
            };
            [entry.design.name().into(), entry.rate().into(), needed]
        });
        document.table(table(["test", "rate", &units], lengths));
        document.notes(&self.notes());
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
            "unit": self.unit.map(|unit| unit.symbol()),
            "horizon": self.horizon,
            "expected_events": self.expected_events,
            "significance": self.significance,
            "target": self.target,
            "runs": if is_simulated { RUNS } else { 0 },
            "tests": self.entries.iter().map(Entry::json).collect::<Value>(),
            "notes": self.notes(),
        });
        json::merged([body, spec_fields(&self.spec).into()])
    }

    fn figure(&self) -> Option<String> {
        let longest = self.entries.iter().filter_map(Entry::needed_length).fold(self.horizon, f64::max);
        let axis = format!("length of the record in {}", time_units(self.unit));
        let panel = |entry: &Entry| {
            // Even steps in the root of the length, on which the power depends.
            let lengths = (0..=110).map(|step| longest * (f64::from(step) / 100.0).powi(2));
            let mut simulated = Vec::from_iter(entry.simulated.as_ref().map(|found| (self.horizon, found.power)));
            if let Needed::Simulated(length) = entry.needed {
                simulated.push((length, self.target));
            }
            Figure::new(&entry.label(), &axis, "power")
                .y_range(0.0, 1.0)
                .line("in the limit", lengths.map(|length| (length, entry.design.limiting_power(length))))
                .points("simulated", simulated)
        };
        Some(panels(&self.entries.iter().map(panel).collect::<Vec<_>>()))
    }
}
